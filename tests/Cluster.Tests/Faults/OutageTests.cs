namespace Rein.Cluster.Tests.Faults;

[Collection<Exclusive>]
public sealed class OutageTests : IAsyncLifetime
{
    private const string OpenAI = "https://api.openai.com/v1/models";

    private static readonly string Allowed = Yaml.Allow("{connector: openai}");

    public ValueTask InitializeAsync()
    {
        Installation.Require();
        return ValueTask.CompletedTask;
    }

    public async ValueTask DisposeAsync() => await Installation.ScaleOperatorAsync(1);

    [Fact]
    public async Task WithTheOperatorGone_NothingChanges_AndWhatWasAppliedLandsOnItsReturn()
    {
        var key = $"kept-{Guid.NewGuid()}";
        await using var governed = await Space.CreateAsync(governed: true);
        await using var space = await Space.CreateAsync(
            Allowed
            + Yaml.Key(key, "connector: openai")
            + Yaml.Agent("stopped", "{blocked: true}")
            + Yaml.Policy("{agents: [wary], maxStaleness: 1s}", "wary"));
        string[] agents = [Space.Agent, "stopped", "wary", "broken"];
        await space.StartAsync(string.Concat(agents.Select(agent => Space.Pod(agent, Space.Template(agent)))), agents.Length);

        await Installation.ScaleOperatorAsync(0);

        Assert.Equal("allowed", await space.VerdictAsync(Space.Agent, OpenAI));
        Assert.Contains(key, await Installation.UpstreamLogAsync());
        Assert.Equal("agent_blocked", await space.VerdictAsync("stopped", OpenAI));
        await Kubectl.EventuallyAsync(async () => Assert.Equal("config_stale", await space.VerdictAsync("wary", OpenAI)));

        await space.ApplyAsync(Yaml.Agent(Space.Agent, "{blocked: true}") + Yaml.Policy("{agents: [broken], egres: {}}", "broken"));
        (await Kubectl.TryAsync("wait", "-n", space.Name, "--for=condition=Enforced", $"agent/{Space.Agent}", "--timeout=1s")).Failed();
        await space.ApplyAsync(Space.Pod("unrelated", Space.Template(agent: null)));
        Assert.Contains("failed calling webhook", (await governed.TryApplyAsync(Space.Pod("app"))).Failed());
        Assert.Contains("failed calling webhook", (await space.TryApplyAsync(Yaml.Key("x", "connector: stripe", "late"))).Failed());
        var slipped = await space.TryApplyAsync(Space.Pod("slipped", Space.Template("wary")));

        // The verdicts above came through exec, so that does not depend on the operator. Into the sidecar it is refused, or finds no shell.
        var intoSidecar = await Kubectl.TryAsync("exec", "-n", space.Name, "stopped", "-c", "rein-sidecar", "--", "sh", "-c", "true");
        Assert.Contains(Installation.ServerMinor < 28 ? "executable file not found" : "failed calling webhook", intoSidecar.Failed());

        await Installation.ScaleOperatorAsync(1);

        await space.WaitEnforcedAsync();
        Assert.Equal("agent_blocked", await space.VerdictAsync(Space.Agent, OpenAI));
        await Kubectl.EventuallyAsync(async () => Assert.Equal("allowed", await space.VerdictAsync("wary", OpenAI)));
        await Kubectl.EventuallyAsync(async () => Assert.Equal("policy_invalid", await space.VerdictAsync("broken", OpenAI)));
        await space.ExpectConditionAsync("policy/broken", "Accepted", "False Invalid spec.egres: unknown field. Did you mean 'egress'?");
        await space.AssertNoRestartsAsync();

        // A server that can narrow the webhook to annotated pods refuses them. Any other lets them through, to be reported.
        Assert.Equal(Installation.ServerMinor < 28, slipped.ExitCode == 0);
        if (slipped.ExitCode == 0)
        {
            await space.ExpectConditionAsync("agent/wary", "Enforced", "False SidecarMissing No sidecar in slipped");
            await space.ExpectEventAsync("has no sidecar, so it is not governed");
        }
    }

    [Fact]
    public async Task PodThatIsForceDeletedWhileTheOperatorIsGone_StillHoldsUpTheProofOfABlock()
    {
        await using var space = await Space.CreateAsync(Allowed);
        await space.StartAsync(Space.Pod("app", Space.Template(grace: 600)));
        await space.ExpectConditionAsync($"agent/{Space.Agent}", "Enforced", "True Acknowledged");

        await Installation.ScaleOperatorAsync(0);
        await space.KubectlAsync("delete", "pod", "app", "--force", "--grace-period=0");
        await space.ApplyAsync(Yaml.Agent(Space.Agent, "{blocked: true}"));
        await Installation.ScaleOperatorAsync(1);

        await space.ExpectConditionAsync($"agent/{Space.Agent}", "Enforced", "False PodLost Deleted, but may still be running: app.");
        await space.ApplyAsync(Yaml.Agent(Space.Agent, "{blocked: false}"));
    }
}
