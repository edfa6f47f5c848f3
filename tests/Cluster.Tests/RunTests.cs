using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Rein.Cluster.Tests;

/// <summary>Runs, marks and packs in pods, and the dashboard's changes under real RBAC.</summary>
public sealed class RunTests : IDisposable
{
    private const string Stripe = "https://api.stripe.com/v1";

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("rein-runs-");

    public void Dispose() => _folder.Delete(recursive: true);

    [Fact]
    public async Task EachPodIsARun_WhoseMarksSurviveItsSidecar_AndWhichCanBeBlockedAlone()
    {
        await using var space =
            await Space.CreateAsync(Pack("/v1/send") + Yaml.Policy("{egress: {allow: [{connector: stripe}]}, packs: [{name: house}]}"));
        await space.StartAsync(Space.Pod("one") + Space.Pod("two"), pods: 2);
        async Task<string> VerdictsAsync(string path) =>
            $"{await space.VerdictAsync("one", Stripe + path, "-H", "x-rein-run: fresh")} {await space.VerdictAsync("two", Stripe + path)}";

        await space.VerdictAsync("one", $"{Stripe}/read");
        await Node.RestartAsync(space.Name, "one", "rein-sidecar");
        await Kubectl.EventuallyAsync(async () => Assert.Equal("rule_denied allowed", await VerdictsAsync("/send")));

        await space.ApplyAsync(Pack("/v1/other"));
        await Kubectl.EventuallyAsync(async () => Assert.Equal("rule_denied allowed", await VerdictsAsync("/other")));
        await Kubectl.EventuallyAsync(async () => Assert.Equal("1", await space.GetAsync("rulepack/house", "{.status.policies}")));

        var run = await space.GetAsync("pod/one", "{.metadata.uid}");
        Assert.Contains("enforced on 2 of 2 pods", (await space.ReinAsync("block", "--run", run)).Succeeded());
        Assert.Equal("run_blocked allowed", await VerdictsAsync("/charges"));
        await Kubectl.EventuallyAsync(async () => Assert.Matches($"{run} .* untrusted +blocked", (await space.ReinAsync("runs")).Succeeded()));
        (await space.ReinAsync("unblock", "--run", run)).Succeeded();

        await space.KubectlAsync("delete", "rulepack/house");
        await space.ExpectConditionAsync("policy/test", "Accepted", "False");
        await Kubectl.EventuallyAsync(async () => Assert.Equal("policy_invalid policy_invalid", await VerdictsAsync("/charges")));
    }

    [Fact]
    public async Task Dashboard_WritesPoliciesAsItsUser_AndLeavesThoseInGitAlone()
    {
        const string Spec = "{egress: {allow: [{connector: stripe}]}, limits: {budgets: [{name: daily, usd: '1', per: Day}]}}";
        await using var space = await Space.CreateAsync(
            Yaml.Agent("mine") + Yaml.Policy(Spec) + Yaml.Resource("Policy", "in-git", Spec, "{kustomize.toolkit.fluxcd.io/name: apps}"));
        using var viewing = new RunningProgram((await Person.CreateAsync(space, "viewer", "rein-viewer", _folder.FullName)).Rein("dashboard"));
        using var managing = new RunningProgram((await Person.CreateAsync(space, "admin", "rein-admin", _folder.FullName)).Rein("dashboard"));
        using var viewer = await ClientOfAsync(viewing);
        using var admin = await ClientOfAsync(managing);
        Task<HttpResponseMessage> PutAsync(HttpClient page, string route, object body) =>
            page.PutAsJsonAsync($"api/v1/{route}?namespace={space.Name}", body);
        var revision = (string?)(await admin.GetFromJsonAsync<JsonNode>($"api/v1/policies/test?namespace={space.Name}"))!["revision"];
        var change = new { revision, budgets = new[] { new { name = "daily", usd = "9", per = "Day" } } };
        var block = new { status = "blocked", connector = "stripe" };

        Assert.Equal(HttpStatusCode.Forbidden, (await PutAsync(viewer, "policies/test", change)).StatusCode);
        Assert.Equal(HttpStatusCode.Forbidden, (await PutAsync(viewer, "blocks", block)).StatusCode);
        Assert.Equal(HttpStatusCode.OK, (await PutAsync(admin, "policies/test", change)).StatusCode);
        Assert.Equal(HttpStatusCode.Conflict, (await PutAsync(admin, "policies/test", change)).StatusCode);
        var inGit = (await (await PutAsync(admin, "policies/in-git", change)).Content.ReadFromJsonAsync<JsonNode>())!;
        Assert.Equal(HttpStatusCode.OK, (await PutAsync(admin, "blocks", block)).StatusCode);

        Assert.Equal((false, "9"), ((bool)inGit["applied"]!, (string?)inGit["manifest"]!["spec"]!["limits"]!["budgets"]![0]!["usd"]));
        Assert.Equal("1 9", await space.GetAsync("policies", "{.items[*].spec.limits.budgets[0].usd}"));
        Assert.Equal("stripe", await space.GetAsync("policy/test", "{.spec.egress.allow[0].connector}"));
        Assert.Equal("stripe", await space.GetAsync("policy/rein-block-connector-stripe", "{.status.blocks}"));
    }

    private static string Pack(string closed) => Yaml.Resource("RulePack", "house", $$"""
        rules:
        - {name: read, match: {operation: http.request, when: "params.path == '/v1/read'"}, action: mark, mark: untrusted}
        - {name: send, match: {operation: http.request, when: "params.path == '{{closed}}' && 'untrusted' in context.marks"}, action: deny}
        """);

    private static async Task<HttpClient> ClientOfAsync(RunningProgram dashboard)
    {
        await dashboard.WaitForAsync("http://");
        return new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(dashboard.Output.Trim()) };
    }
}
