using System.Net;
using System.Net.Http.Json;
using Rein.Operator.Ledger;

namespace Rein.Loopback.Tests.Admin;

public sealed class AgentRouteTests
{
    private const string AgentRoute = "/api/v1/agents/billing-agent";

    private static readonly string Allowed = Yaml.Allow("{host: a.test}");

    [Fact]
    public async Task Put_AnswersOnceEnforced_AndTheBlockSurvivesARestart()
    {
        await using var mesh = await TestMesh.StartAsync(Allowed);

        var answer = await (await mesh.Admin().PutAsJsonAsync(AgentRoute, new { status = "blocked" })).JsonAsync();

        Assert.Equal(("billing-agent", "blocked"), ((string?)answer["agent_id"], (string?)answer["status"]));
        Assert.NotNull(answer["updated_at"]);
        Assert.Equal("agent_blocked", await mesh.VerdictAsync("https://a.test/"));

        await mesh.RestartAsync();
        Assert.Equal("agent_blocked", await mesh.VerdictAsync("https://a.test/"));

        await mesh.Admin().PutAsJsonAsync(AgentRoute, new { status = "active" });
        Assert.Equal("allowed", await mesh.VerdictAsync("https://a.test/"));
    }

    [Fact]
    public async Task List_HasDeclaredAndRegisteredAgents()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Agent("declared", "{blocked: true}"));
        await mesh.Direct.GetAsync("/agents/newcomer/health");

        var items = (await (await mesh.Admin().GetAsync("/api/v1/agents")).JsonAsync())["items"]!.AsArray();

        Assert.Equal(["billing-agent active", "declared blocked", "newcomer active"], items.Select(item => $"{item!["agent_id"]} {item["status"]}"));
        Assert.Equal(HttpStatusCode.NotFound, (await mesh.Admin().GetAsync("/api/v1/agents/nobody")).StatusCode);
    }

    [Fact]
    public async Task WithTheLedgerDown_AgentsAreStillListedAndBlocked()
    {
        var gone = new TcpServer();
        var ledger = new LedgerOptions { Postgres = $"Host=127.0.0.1;Port={gone.EndPoint.Port};Username=rein" };
        gone.Dispose();
        await using var mesh = await TestMesh.StartAsync(Allowed, options => options.WithOperator(hosted => hosted with { Ledger = ledger }));

        await mesh.SetStatusAsync("blocked");

        var agent = (await mesh.ItemsAsync("agents", 1))[0];
        Assert.Equal(("blocked", null), ((string?)agent["status"], agent["spend"]));
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await mesh.Admin().GetAsync("events/export")).StatusCode);
    }

    [Fact]
    public async Task WrongTokenOrBody_ChangesNothing()
    {
        await using var mesh = await TestMesh.StartAsync(Allowed);

        Assert.Equal(HttpStatusCode.Unauthorized, (await mesh.Admin("wrong").PutAsJsonAsync(AgentRoute, new { status = "blocked" })).StatusCode);
        Assert.Equal(HttpStatusCode.BadRequest, (await mesh.Admin().PutAsJsonAsync(AgentRoute, new { status = "paused" })).StatusCode);
        Assert.Equal("allowed", await mesh.VerdictAsync("https://a.test/"));
    }
}
