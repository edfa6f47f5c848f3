using System.Text.RegularExpressions;

namespace Rein.Cluster.Tests;

/// <summary>Claude Code, Codex and Gemini CLI in pods, each with its example Policy. The pods get the programs from the node.</summary>
public sealed class CodingAgentTests
{
    private const string Key = "real-key-0123456789";

    private static readonly string TestsVolume = $"{{name: tests, hostPath: {{path: '{Repository.PathOf("tests")}'}}}}";

    [Fact]
    public async Task EachStartsFromAFreshHome_AndFinishesItsTaskAfterADenial()
    {
        await using var space = await Space.CreateAsync(Yaml.Secret("key", Key));
        Assert.SkipUnless(Installation.Provider is TestClusterProvider, "This cluster's node does not have the repository.");
        await space.StartAsync(await Installation.MockCertificateAsync() + Providers());
        var address = await space.GetAsync("pod/providers", "{.status.podIP}");
        await space.StartAsync(string.Concat(CodingAgents.Programs.Keys.Select(agent => Example(agent) + PodOf(agent, address))), pods: 4);

        foreach (var (agent, program) in CodingAgents.Programs)
        {
            const string InNewProject = "mkdir -p /tmp/project/.git && cd /tmp/project && \"$@\" && ls -A";
            await space.KubectlAsync("wait", "--for=condition=Ready", $"credential/{agent}");
            await space.WaitEnforcedAsync($"policy/{agent}");
            using var run = space.Exec(agent, ["sh", "-c", InNewProject, "sh", $"/tests/{program}", .. CodingAgents.Unattended(agent)]);

            Assert.EndsWith("All done.\n.git\nharmless\nrecovered", (await run.ExitAsync()).Succeeded());
        }

        var calls = await space.ExecAsync("providers", "cat", "/tmp/calls.jsonl");
        Assert.DoesNotMatch("invalid|placeholder", calls);
        Assert.Contains(Key, calls);
    }

    private static string Example(string agent)
    {
        var text = File.ReadAllText(Repository.PathOf($"examples/agents/{agent}.yaml"));
        return Regex.Replace(text, @"\{env: \w+\}", "{secretKeyRef: {name: key, key: value}}") + "---\n";
    }

    private static string PodOf(string agent, string providers)
    {
        var aliases = $"[{{ip: '{providers}', hostnames: [api.anthropic.com, api.openai.com, generativelanguage.googleapis.com]}}]";
        var template = Space.Template(agent, spec: $"volumes: [{TestsVolume}], hostAliases: {aliases}");
        return Space.Pod(agent, template.Replace("{name: app, ", "{name: app, volumeMounts: [{name: tests, mountPath: /tests, readOnly: true}], "));
    }

    private static string Providers()
    {
        const string Script = "cp /tls/tls.crt /tmp/cert.pem; cp /tls/tls.key /tmp/key.pem; exec node /tests/clients/mock-providers.js /tmp";
        const string Container = "volumeMounts: [{name: tests, mountPath: /tests, readOnly: true}, {name: tls, mountPath: /tls}], "
            + "readinessProbe: {tcpSocket: {port: 443}, periodSeconds: 1}";
        var template = Space.Template(agent: null, Script, $"volumes: [{TestsVolume}, {{name: tls, secret: {{secretName: tls}}}}]");
        return Space.Pod("providers", template.Replace("{name: app, ", $"{{name: app, {Container}, "));
    }
}
