using System.Net;
using System.Text.RegularExpressions;

namespace Rein.Loopback.Tests.Admin;

public sealed class AdminApiTests(AdminApiTests.Fixture shared) : IClassFixture<AdminApiTests.Fixture>
{
    private readonly TestMesh _mesh = shared.Mesh;

    [Fact]
    public async Task NoRouteButHealth_AnswersWithoutAuthentication()
    {
        var described = (await _mesh.AdminGetAsync("openapi.json"))["paths"]!.AsObject()
            .SelectMany(path => path.Value!.AsObject(), (path, operation) => (operation.Key, Regex.Replace(path.Key, "{.*}", "name")));
        (string Method, string Path)[] routes = [.. described, ("get", "/api/v1/openapi.json"), ("get", "/"), ("post", "/slack/actions")];
        using var stranger = _mesh.Admin();
        stranger.DefaultRequestHeaders.Authorization = null;

        foreach (var (method, path) in routes)
        {
            var response = await stranger.SendAsync(new HttpRequestMessage(HttpMethod.Parse(method), path));
            Assert.Equal((path, path == "/health" ? HttpStatusCode.OK : HttpStatusCode.Unauthorized), (path, response.StatusCode));
        }
    }

    [Fact]
    public async Task OpenApiDocument_AndTheManual_DescribeTheSameRoutes()
    {
        var document = await _mesh.AdminGetAsync("openapi.json");
        var described = document["paths"]!.AsObject()
            .SelectMany(path => path.Value!.AsObject(), (path, operation) => $"{operation.Key} {path.Key}".ToLowerInvariant());
        var manual = Regex.Matches(
            await File.ReadAllTextAsync(Repository.PathOf("docs/reference/admin-api.md")), @"^\| `([A-Z]+ /[^`]+)`", RegexOptions.Multiline);

        Assert.Equal(described.Order(), manual.Select(row => row.Groups[1].Value.ToLowerInvariant()).Order());
        Assert.NotNull(document["components"]!["schemas"]!["AgentView"]!["properties"]!["agent_id"]);
        Assert.Equal("bearer", (string?)document["components"]!["securitySchemes"]!["bearer"]!["scheme"]);
    }

    [Fact]
    public async Task Events_ArePagedNewestFirst_AndCanBeFollowed()
    {
        foreach (var number in Enumerable.Range(1, 3))
        {
            await _mesh.VerdictAsync($"https://denied.test/{number}");
        }

        var all = await _mesh.ItemsAsync("events?verdict=denied&since=1h", 3);
        var first = await _mesh.AdminGetAsync("events?verdict=denied&limit=2");
        var rest = await _mesh.ItemsAsync($"events?verdict=denied&limit=2&cursor={first["next"]}", 1);
        var following = await _mesh.ItemsAsync($"events?verdict=denied&after={all[2]["seq"]}", 2);

        Assert.Equal(["/3", "/2", "/1"], first["items"]!.AsArray().Concat(rest).Select(item => (string?)item!["path"]));
        Assert.Equal(["/2", "/3"], following.Select(item => (string?)item["path"]));
        await _mesh.ItemsAsync("events?namespace=elsewhere", 0);
    }

    [Fact]
    public async Task ModelCall_ShowsInUsage_AndAgainstItsAgentsBudget()
    {
        await _mesh.Client.PostJsonAsync("https://api.openai.com/v1/chat/completions", """{"model":"gpt-4o","max_tokens":9,"messages":[]}""");

        await Eventually.Holds(async () =>
        {
            var row = (await _mesh.AdminGetAsync("usage?by=model"))["items"]!.AsArray().Single(item => (string?)item!["model"] == "gpt-4o")!;
            var agent = await _mesh.AdminGetAsync("agents/billing-agent");
            Assert.Equal((5, 2, 0.000009m), ((int)row["input_tokens"]!, (int)row["output_tokens"]!, (decimal)row["cost_usd"]!));
            Assert.Equal((0.000009m, "$0.000009 of $2.00"), ((decimal)agent["spend"]!["cost_usd"]!, (string?)agent["budgets"]![0]!["text"]));
        });
    }

    [Fact]
    public async Task Agents_ArePaged()
    {
        var first = await _mesh.AdminGetAsync("agents?limit=1");
        var second = await _mesh.AdminGetAsync($"agents?limit=1&cursor={first["next"]}");

        Assert.Equal("billing-agent other", $"{first["items"]![0]!["agent_id"]} {second["items"]![0]!["agent_id"]}");
        Assert.Null(second["next"]);
    }

    [Theory]
    [InlineData("agents?limit=0", "limit: 0")]
    [InlineData("agents?limit=many", "many")]
    [InlineData("agents?cursor=!", "cursor")]
    [InlineData("agents?namespace=Not_One", "not a valid name")]
    [InlineData("events?since=yesterday", "since: 'yesterday'")]
    [InlineData("events?verdict=fine", "allowed, denied")]
    [InlineData("usage?by=colour", "time, agent, model")]
    [InlineData("approvals?status=open", "pending")]
    public async Task BadQuery_IsRefusedByName(string route, string message)
    {
        var response = await _mesh.Admin().GetAsync(route);

        Assert.Equal(HttpStatusCode.BadRequest, response.StatusCode);
        Assert.Contains(message, (string?)(await response.JsonAsync())["message"]);
    }

    [Theory]
    [InlineData("maybe", null)]
    [InlineData("approve", "forever")]
    [InlineData("approve", "25h")]
    [InlineData("deny", "5m")]
    public async Task BadDecision_LeavesTheCallPending(string decision, string? duration)
    {
        _ = _mesh.PayAsync();
        var id = await _mesh.PendingAsync();

        Assert.Equal(HttpStatusCode.BadRequest, (await _mesh.DecideAsync(id, decision, duration)).StatusCode);
        Assert.Equal(id, await _mesh.PendingAsync());
    }

    public sealed class Fixture() : SharedMesh(People.HoldsPayments() + Yaml.Agent("other") + Yaml.Policy(
        """
        egress: {allow: [{connector: openai}]}
        models: {prices: [{model: gpt-4o, input: "1", output: "2"}]}
        limits: {budgets: [{name: daily, usd: "2.00", per: Total}]}
        """,
        "models"));
}
