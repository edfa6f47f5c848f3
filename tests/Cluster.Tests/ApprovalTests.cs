namespace Rein.Cluster.Tests;

[Collection<OnTwoReplicas>]
public sealed class ApprovalTests : IDisposable
{
    private static readonly string HoldsPayments = Yaml.Policy("""
        egress: {allow: [{host: web.example.com}]}
        rules: [{name: ask, match: {operation: http.request, when: "params.path.startsWith('/pay')"}, action: require_approval}]
        """);

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("rein-approvers-");

    public void Dispose() => _folder.Delete(recursive: true);

    [Fact]
    public async Task HeldCall_OutlivesBothReplicas_AndOnlyAnApproverDecides_UnderTheirOwnName()
    {
        await using var space = await Space.CreateAsync(HoldsPayments);
        var approver = await Person.CreateAsync(space, "approver", "rein-approver", _folder.FullName);
        var agent = await Person.CreateAsync(space, "agent", "rein-approver", _folder.FullName);
        var pod = (await space.StartAsync(Space.Pod("app", Space.Template(spec: "serviceAccountName: agent"))))[0];
        Task<string> PayAsync() => space.VerdictAsync(pod, "https://web.example.com/pay", "-m", "120", "-d", "amount=5");

        var paying = PayAsync();
        var id = await space.PendingApprovalAsync();
        Assert.Contains("amount", await space.GetAsync($"approval/{id}", "{.spec.params}"));

        // A block is saved with no operator, though nothing can prove it.
        await Installation.ScaleOperatorAsync(0);
        var blind = await Person.Administrator.ReinAsync("block", "idle", "-n", space.Name, "--timeout", "200ms");
        Assert.Contains("saved, but not proven", blind.Failed());
        Assert.Equal("true", await space.GetAsync("agent/idle", "{.spec.blocked}"));
        await Installation.ScaleOperatorAsync(2);

        Task<Outcome> PatchAsync(Person person, string spec) =>
            person.KubectlAsync("patch", "approval", id, "--type", "merge", "-p", $$"""{"spec":{{spec}}}""");
        Assert.Contains("may not decide", (await PatchAsync(agent, """{"decision":"Approve"}""")).Failed());
        Assert.Contains("may not decide", (await agent.ReinAsync("approve", id)).Failed());
        Assert.Contains("spec.params: cannot be set", (await PatchAsync(approver, """{"params":"{}"}""")).Failed());
        Assert.Contains("only the operator", (await space.TryApplyAsync(Yaml.Resource("Approval", "forged", "{decision: Approve}"))).Failed());
        Assert.False(paying.IsCompleted);

        (await PatchAsync(approver, """{"decision":"Approve","decidedBy":"somebody-else"}""")).Succeeded();
        var name = $"system:serviceaccount:{space.Name}:approver";
        Assert.Equal("allowed", await paying);
        Assert.Equal(name, await space.GetAsync($"approval/{id}", "{.spec.decidedBy}"));

        var again = PayAsync();
        Assert.StartsWith($"{name} denied", (await approver.ReinAsync("deny", await space.PendingApprovalAsync())).Succeeded());
        Assert.Equal("approval_denied", await again);
        await Kubectl.EventuallyAsync(async () =>
            Assert.Contains($"decided by {name}", (await approver.ReinAsync("events", "--verdict", "allowed")).Output));
    }
}
