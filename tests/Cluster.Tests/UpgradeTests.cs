using System.Text.Json.Nodes;

namespace Rein.Cluster.Tests;

/// <summary>From the last release's own chart and images to these. <c>tests/run upgrade</c> builds them, and runs this alone.</summary>
[Collection<Exclusive>]
[Trait("Needs", "Released")]
public sealed class UpgradeTests
{
    private const string Web = "https://web.example.com/";

    [Fact]
    public async Task Upgrade_KeepsTheBlock_TheTraffic_AndTheLedger()
    {
        Assert.SkipWhen(Installation.ReleasedChart is null, "The last release is not installed. tests/run upgrade does that.");
        await using var space = await Space.CreateAsync(
            Yaml.Allow("{host: web.example.com}, {connector: openai}") + Yaml.Key("key", "connector: openai") + Yaml.Agent("stopped"));
        const string Calls = $"trap exit TERM; while :; do curl -s -o /dev/null -w '%{{http_code}}\\n' {Web}; sleep 0.2; done";
        await space.StartAsync(Space.Pod("app", Space.Template(script: Calls)), pods: 1);
        await space.ApplyAsync(Yaml.Agent("stopped", "{blocked: true, reason: Refund loop}"));
        await space.StartAsync(Space.Pod("stopped", Space.Template("stopped", Calls)), pods: 2);
        Assert.StartsWith("200 ", await space.ExecAsync("app", "node", "chat.js"));
        Assert.EndsWith(":released", await Kubectl.GetAsync(Installation.Namespace, "deployment/rein-operator", "{..containers[0].image}"));
        var before = "";
        await Kubectl.EventuallyAsync(async () => Assert.Contains("gpt-4o", before = (await space.ReinAsync("audit", "export")).Succeeded()));

        // As most people do it, and so with none of the new chart's defaults.
        await Installation.HelmAsync("helm", "upgrade", "--reuse-values");
        await Installation.SettleAsync();

        await space.WaitEnforcedAsync("agent/stopped");
        await space.StartAsync(Space.Pod("new"), pods: 3);
        await Kubectl.EventuallyAsync(async () =>
            Assert.Equal($"0.1.0 {Installation.Version}", await space.GetAsync($"agent/{Space.Agent}", "{.status.sidecars[*].version}")));
        Assert.StartsWith("200 ", await space.ExecAsync("app", "node", "chat.js"));
        Assert.StartsWith("200 ", await space.ExecAsync("new", "node", "chat.js"));
        Assert.Equal(["200"], await StatusesAsync(space, "app"));
        Assert.Equal(["403"], await StatusesAsync(space, "stopped"));
        await space.AssertNoRestartsAsync();

        Assert.StartsWith(before, (await space.ReinAsync("audit", "export")).Succeeded());
        Assert.StartsWith("OK: records", (await space.ReinAsync("audit", "verify")).Succeeded());
        await Kubectl.EventuallyAsync(async () =>
        {
            var records = (await space.ReinAsync("audit", "export")).Succeeded().Split('\n').Select(line => JsonNode.Parse(line)!);
            Assert.Equal(3, records.Count(record => (string?)record["model"] == "gpt-4o"));
        });
        Assert.Contains("enforced on 2 of 2 pods", (await space.ReinAsync("block", Space.Agent)).Succeeded());
        Assert.Equal("agent_blocked", await space.VerdictAsync("app", Web));
    }

    private static async Task<IEnumerable<string>> StatusesAsync(Space space, string pod) =>
        (await space.KubectlAsync("logs", pod, "-c", "app")).Split('\n').Distinct();
}
