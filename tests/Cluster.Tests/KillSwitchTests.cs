namespace Rein.Cluster.Tests;

/// <summary>Blocks under GitOps. The tools' controllers are not here, so kubectl writes as they do, under their managers' names.</summary>
public sealed class KillSwitchTests
{
    private const string Agent = $"agent/{Space.Agent}";
    private const string Web = "https://web.example.com/";
    private const string FluxLabel = "{kustomize.toolkit.fluxcd.io/name: apps}";

    private static readonly string Allowed = Yaml.Allow("{host: web.example.com}, {connector: stripe}");
    private static readonly string[] AsFlux = ["--server-side", "--force-conflicts", "--field-manager=kustomize-controller"];

    [Fact]
    public async Task Block_IsProvenEveryTime_WhileOtherResourcesKeepChanging()
    {
        await using var space = await Space.CreateAsync(Yaml.Agent("idle"));

        for (var round = 0; round < 3; round++)
        {
            Assert.Contains("enforced on 0 of 0 pods", (await space.ReinAsync("block", "idle")).Succeeded());
            Assert.Contains("enforced on 0 of 0 pods", (await space.ReinAsync("unblock", "idle")).Succeeded());

            // The store is then ahead of the API server's cache of Agents, which is when a watch is told to try again.
            await space.ApplyAsync(Yaml.Secret("other", $"{round}"));
            Assert.Contains("enforced on 0 of 0 pods", (await space.ReinAsync("unblock", "idle")).Succeeded());
        }
    }

    [Fact]
    public async Task BlockOfAnAgentThatFluxManages_HoldsThroughResyncsAndPruning_UntilReinUnblock()
    {
        var inGit = Yaml.Agent(Space.Agent, "{blocked: false}", FluxLabel);
        await using var space = await Space.CreateAsync(Allowed);
        (await space.TryApplyAsync(inGit, AsFlux)).Succeeded();
        await space.StartAsync(Space.Pod("app"));

        var blocked = await space.ReinAsync("block", Space.Agent, "--reason", "Refund loop");
        Assert.Contains("enforced on 1 of 1 pods", blocked.Succeeded());
        Assert.Contains("is held by", blocked.Error);

        // Without force, which shows that no field of Git's was touched.
        (await space.TryApplyAsync(inGit, "--server-side", "--field-manager=kustomize-controller")).Succeeded();
        (await space.TryApplyAsync(Yaml.Agent(Space.Agent, "{blocked: false, evictAfter: 1h}", FluxLabel), AsFlux)).Succeeded();
        await space.WaitEnforcedAsync();
        Assert.Equal("agent_blocked", await space.VerdictAsync("app", Web));
        Assert.Matches(@"^Blocked Refund loop (system:)?admin$", await space.GetAsync(Agent, "{.status.state} {.status.reason} {.status.heldBy}"));
        Assert.Matches(@"Refund loop \(held by (system:)?admin\)", (await space.ReinAsync("agents")).Succeeded());

        Assert.Contains("enforced on 1 of 1 pods", (await space.ReinAsync("unblock", Space.Agent)).Succeeded());
        Assert.Equal("allowed", await space.VerdictAsync("app", Web));
        Assert.DoesNotContain("held", await space.KubectlAsync("get", Agent, "-o", "yaml"));

        await space.KubectlAsync("delete", "pod", "app");
        (await space.ReinAsync("block", Space.Agent)).Succeeded();
        await space.KubectlAsync("delete", Agent, "--wait=false");
        (await space.TryApplyAsync(inGit, AsFlux)).Succeeded();
        await space.StartAsync(Space.Pod("next"));
        Assert.Equal("agent_blocked", await space.VerdictAsync("next", Web));
    }

    [Fact]
    public async Task BlockOfAnAgentThatArgoManages_HoldsThroughApplyAndReplace()
    {
        var inGit = Yaml.Agent("bot", "{blocked: false}").Replace("labels: {}", "annotations: {argocd.argoproj.io/tracking-id: 'apps:bot'}");
        await using var space = await Space.CreateAsync();
        (await space.TryApplyAsync(inGit, "--field-manager=argocd-controller")).Succeeded();
        (await space.ReinAsync("block", "bot")).Succeeded();

        (await space.TryApplyAsync(inGit, "--field-manager=argocd-controller")).Succeeded();
        var replaced = await RunningProgram.RunAsync(Kubectl.Command("replace", "-n", space.Name, "-f", "-"), inGit);

        Assert.Contains("spec.heldBlock: is kept. Lift it with rein unblock.", replaced.Error);
        await space.WaitEnforcedAsync("agent/bot");
        Assert.Matches("^Blocked (system:)?admin$", await space.GetAsync("agent/bot", "{.status.state} {.status.heldBy}"));
        (await space.ReinAsync("unblock", "bot")).Succeeded();
        Assert.Equal("Active", await space.GetAsync("agent/bot", "{.status.state} {.status.heldBy}"));
    }

    [Fact]
    public async Task BlockOfAnyOtherAgent_IsLiftedByApplyingBlockedFalse()
    {
        var manifest = Yaml.Agent("bot", "{blocked: false}", "{app.kubernetes.io/instance: shop}");
        await using var space = await Space.CreateAsync(manifest);
        (await space.ReinAsync("block", "bot")).Succeeded();
        Assert.Equal("true", await space.GetAsync("agent/bot", "{.spec.blocked} {.status.heldBy}"));

        await space.ApplyAsync(manifest);

        await space.WaitEnforcedAsync("agent/bot");
        Assert.Equal("Active", await space.GetAsync("agent/bot", "{.status.state}"));
    }

    [Theory]
    [InlineData("rein-block-all", "--all", "agent_blocked")]
    [InlineData("rein-block-connector-stripe", "--connector=stripe", "connector_blocked")]
    public async Task WideBlock_HoldsThoughGitHasAPolicyOfItsName(string policy, string flag, string reason)
    {
        var inGit = Yaml.Resource("Policy", policy, "{block: {all: false, connectors: []}}", FluxLabel);
        await using var space = await Space.CreateAsync(Allowed);
        (await space.TryApplyAsync(inGit, AsFlux)).Succeeded();
        await space.StartAsync(Space.Pod("app"));

        (await space.ReinAsync("block", flag)).Succeeded();
        (await space.TryApplyAsync(inGit, AsFlux)).Succeeded();

        await space.WaitEnforcedAsync($"policy/{policy}");
        Assert.Equal(reason, await space.VerdictAsync("app", "https://api.stripe.com/"));
        Assert.EndsWith("admin", await space.GetAsync($"policy/{policy}.held", "{.status.heldBy}"));

        (await space.ReinAsync("unblock", flag)).Succeeded();
        Assert.Equal("allowed", await space.VerdictAsync("app", "https://api.stripe.com/"));
        Assert.Equal($"{policy} test", await space.GetAsync("policies", "{.items[*].metadata.name}"));
    }
}
