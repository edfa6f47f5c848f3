namespace Rein.Cluster.Tests.Hardened;

[Collection<OnHardenedRelease>]
public sealed class NarrowRightsTests(HardenedRelease release)
{
    [Fact]
    public async Task Operator_ReadsSecretsOnlyWhereListed_AndACredentialElsewhereSaysSo()
    {
        await using var space = await Space.CreateAsync();
        async Task<string> MayListAsync(string where) =>
            (await Kubectl.TryAsync("auth", "can-i", "list", "secrets", where, "--as=system:serviceaccount:rein-system:platform-rein")).Output.Trim();

        var applied = await space.TryApplyAsync(Yaml.Key("unread", "connector: openai"));

        Assert.Equal("no", await MayListAsync("--all-namespaces"));
        Assert.Equal("yes", await MayListAsync($"--namespace={release.Team.Name}"));
        Assert.Contains("Add it to the chart's credentials.secretNamespaces.", applied.Error);
        await space.ExpectConditionAsync("credential/key", "Ready", "False Unresolved spec.source.secretKeyRef: the operator may not read Secrets");
    }

    [Fact]
    public async Task HostPath_IsAdmittedOnlyIfListedAndReadOnly()
    {
        await using var space = await Space.CreateAsync();
        static string Pod(string path, string readOnly) => Space.Pod(
            "app",
            Space.Template(spec: $"volumes: [{{name: models, hostPath: {{path: {path}}}}}]")
                .Replace("{name: app, ", $"{{name: app, volumeMounts: [{{name: models, mountPath: /models, readOnly: {readOnly}}}], "));

        Assert.Contains("sidecar.readOnlyHostPaths", (await space.TryApplyAsync(Pod("/var/log", "true"))).Failed());
        Assert.Contains("Set readOnly to true", (await space.TryApplyAsync(Pod("/var/log/models", "false"))).Failed());
        await space.StartAsync(Pod("/var/log/models", "true"));
        Assert.Equal("weights", await space.ExecAsync("app", "cat", "/models/small"));
    }
}
