namespace Rein.Cluster.Tests.WaysAround;

/// <summary>A pod whose object or account is gone may still be running.</summary>
public sealed class DeletedPodTests
{
    private const string Agent = $"agent/{Space.Agent}";

    private static readonly string Allowed = Yaml.Allow("{host: web.example.com}");

    [Fact]
    public async Task CutOffPodThatIsForceDeleted_HoldsUpTheProof_UntilItsNodeHasHadTimeToStopIt()
    {
        await using var space = await Space.CreateAsync(Allowed);
        var calls = $"trap '' TERM; while :; do curl -s https://web.example.com/{space.Name}; sleep 0.2; done";
        await space.StartAsync(Space.Pod("app", Space.Template(script: calls, grace: 5)));
        await space.ExpectConditionAsync(Agent, "Enforced", "True Acknowledged");
        async Task<int> CallsAsync() => (await Installation.UpstreamLogAsync()).Split(space.Name).Length;
        var mend = await Node.CutOffAsync(space, "app");
        try
        {
            await space.ApplyAsync(Yaml.Agent(Space.Agent, "{blocked: true}"));
            await space.ExpectConditionAsync(Agent, "Enforced", "False");
            await space.KubectlAsync("delete", "pod", "app", "--force", "--grace-period=0");

            Assert.Contains("enforced on only 0 of 1 pods", (await space.ReinAsync("block", Space.Agent, "--timeout", "1s")).Failed());
            await space.ExpectConditionAsync(Agent, "Enforced", "True NoPods");
            var atProof = await CallsAsync();
            await space.StartAsync(Space.Pod("later"));
            Assert.Equal(atProof, await CallsAsync());
        }
        finally
        {
            await mend();
        }
    }

    [Fact]
    public async Task PodThatIsDeletedInGoodOrder_OrWhoseSidecarSaysThatItStops_HoldsUpNothing()
    {
        await using var space = await Space.CreateAsync(Allowed);
        var isNative = Installation.ServerMinor >= 29;
        await space.StartAsync(Space.Pod("orderly") + Space.Pod("forced", Space.Template(grace: isNative ? 600 : 2)), pods: 2);
        await space.ExpectConditionAsync(Agent, "Enforced", "True Acknowledged");

        await space.KubectlAsync("delete", "pod", "orderly");
        Assert.Contains("enforced on 1 of 1 pods", (await space.ReinAsync("block", Space.Agent)).Succeeded());

        await space.KubectlAsync("delete", "pod", "forced", "--force", "--grace-period=0");
        await space.ExpectConditionAsync(Agent, "Enforced", "True NoPods");
    }

    [Fact]
    public async Task SidecarWhoseTokenIsRefused_DeniesEverything()
    {
        await using var space = await Space.CreateAsync(Allowed + "apiVersion: v1\nkind: ServiceAccount\nmetadata: {name: revoked}\n");
        await space.StartAsync(Space.Pod("app", Space.Template(spec: "serviceAccountName: revoked")));
        Assert.Equal("allowed", await space.VerdictAsync("app", "https://web.example.com/"));
        Task<string> LastLineAsync() => space.KubectlAsync("logs", "app", "-c", "rein-sidecar", "--tail=1");

        await space.KubectlAsync("delete", "serviceaccount/revoked");

        // The API server remembers a good token for some seconds, so the first new stream may be taken.
        await Kubectl.EventuallyAsync(async () =>
        {
            await Node.ResetStreamsAsync(space, "app");
            await Kubectl.EventuallyAsync(async () => Assert.Matches("Connected to|Unauthenticated", await LastLineAsync()));
            Assert.Contains("Unauthenticated", await LastLineAsync());
        });

        Assert.Equal("agent_unknown", await space.VerdictAsync("app", "https://web.example.com/"));
    }
}
