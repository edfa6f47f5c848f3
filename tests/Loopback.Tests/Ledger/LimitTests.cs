using System.Net;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using Rein.Common;
using Rein.Operator.Api;
using Rein.Operator.Ledger.Limits;

namespace Rein.Loopback.Tests.Ledger;

public sealed class LimitTests
{
    [Fact]
    public async Task ExhaustedBudget_IsA403_ThatARealSdkDoesNotRetry()
    {
        await using var mesh = await StartAsync(Chats.Budget("0.05"));
        const string Script = """
            import OpenAI from "openai";
            const client = new OpenAI({ baseURL: process.argv[1], apiKey: "placeholder" });
            await client.chat.completions.create({ model: "my-model", max_tokens: 1000, messages: [] }).catch((error) => console.log(error.message));
            """;
        var node = Tools.Node("")[0];

        var client = await RunningProgram.RunAsync(
            ["sh", "-c", "cd tests && \"$0\" --input-type=module -e \"$1\" \"$2\"", node, Script, $"{mesh.ProxyUrl}/openai/v1"]);

        Assert.StartsWith(
            "403 Budget 'daily' of Policy 'test' does not cover this call. It could use $0.10. Of $0.05, $0.00 is spent",
            client.Succeeded());
        await Eventually.Holds(() => Assert.Equal(("budget_exceeded", "daily"), (mesh.Records.Single().Reason, mesh.Records.Single().Rule)));
        Assert.Empty(mesh.Upstream.Requests);
    }

    [Fact]
    public async Task UnpricedModel_IsUnknownNotFree_AndDeniedOnlyUnderADollarBudget()
    {
        await using var mesh = await StartAsync(Chats.Policy("limits: {budgets: [{name: daily, tokens: 100000, per: Day}]}"));
        Assert.Equal("allowed", await mesh.Direct.ChatAsync("brand-new"));
        await Eventually.Holds(() => Assert.Equal((null, true), (mesh.Records.Single().CostUsd, mesh.Records.Single().Unpriced)));

        await mesh.ApplyAsync(Chats.Budget("100"));

        var response = await mesh.Direct.PostAsync(Chats.Path, Chats.Body("brand-new"));
        Assert.Equal("budget_exceeded", response.Verdict());
        Assert.Contains("Model 'brand-new' has no price. Add one under spec.models.prices", await response.Content.ReadAsStringAsync());
        Assert.Equal("allowed", await mesh.Direct.ChatAsync("gpt-4o"));
    }

    [Fact]
    public async Task Policy_CannotLoosenAClusterBudget_ByPricingAModelAtNothing()
    {
        await using var mesh = await StartAsync(
            Yaml.Policy($"{{{Chats.Allow}, models: {{prices: [{{model: '*', input: '0', output: '0'}}]}}}}")
            + Yaml.ClusterPolicy("{limits: {budgets: [{name: cap, usd: '0.001', per: Day}]}}"));

        Assert.Equal("budget_exceeded", await mesh.Direct.ChatAsync("gpt-4o"));
        Assert.Equal("budget_exceeded", await mesh.Direct.ChatAsync("brand-new"));
    }

    [Fact]
    public async Task CallsWithNoCap_HoldABoundedAmount_SoABurstOfThemFits()
    {
        await using var mesh = await StartAsync(Chats.Budget("20"));

        var verdicts = await Task.WhenAll(Enumerable.Range(0, 30).Select(_ => mesh.Direct.ChatAsync(cap: null)));

        Assert.All(verdicts, verdict => Assert.Equal("allowed", verdict));
        await Eventually.Holds(async () => Assert.Equal(Money.ToNanos(30 * Chats.Cost), (await StandingAsync(mesh)).Spent));
    }

    [Fact]
    public async Task CallsThatFailOrAreAbandoned_AreSettledOnce_AndGiveTheirHoldsBack()
    {
        await using var mesh = await StartAsync(Chats.Budget("0.15"));
        mesh.Upstream.Handler = context => Results.StatusCode(500).ExecuteAsync(context);
        Assert.Equal(HttpStatusCode.InternalServerError, (await mesh.Direct.PostAsync(Chats.Path, Chats.Body())).StatusCode);

        mesh.Upstream.Handler = async context =>
        {
            context.Response.ContentType = "text/event-stream";
            await context.Response.WriteAsync("""data: {"choices":[{"index":0,"delta":{"content":"Twenty bytes of text"}}]}""" + "\n\n");
            await Task.Delay(Timeout.Infinite, context.RequestAborted);
        };
        for (var call = 1; call <= 3; call++)
        {
            await Eventually.Holds(() => Assert.Equal(call, mesh.Records.Count));
            using var abandoning = new HttpClient(new SocketsHttpHandler { MaxResponseDrainSize = 0 }) { BaseAddress = mesh.Direct.BaseAddress };
            var request = new HttpRequestMessage(HttpMethod.Post, Chats.Path) { Content = Chats.Body(stream: true) };
            using var response = await abandoning.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
            await (await response.Content.ReadAsStreamAsync()).ReadUntilAsync("of text");
        }

        await Eventually.Holds(() => Assert.Equal(4, mesh.Records.Count));
        Assert.Equal(0, mesh.Records.First().CostUsd);
        Assert.All(mesh.Records.Skip(1), record => Assert.True(record is { CostUsd: > 0, Usage.IsEstimate: true }));
        await Eventually.Holds(
            async () => Assert.Equal(Money.ToNanos(mesh.Records.Sum(record => record.CostUsd!.Value)), (await StandingAsync(mesh)).Spent));
    }

    [Fact]
    public async Task EveryTurnOnAWebSocket_IsChargedAndChecked()
    {
        await using var mesh = await StartAsync(Chats.Budget("0.25"));
        mesh.Upstream.Handler = async context =>
        {
            using var upstream = await context.WebSockets.AcceptWebSocketAsync();
            while (await upstream.ReceiveTextAsync() is not null)
            {
                await upstream.SendTextAsync("""
                    {"type":"response.completed","response":{"status":"completed","output":[],"usage":{"input_tokens":10,"output_tokens":1000}}}
                    """);
            }
        };
        using var socket = await mesh.OpenWebSocketAsync("wss://api.openai.com/v1/responses");
        async Task<string?> TurnAsync()
        {
            await socket.SendTextAsync("""{"type":"response.create","model":"my-model","max_output_tokens":1000,"input":"Hi"}""");
            return await socket.ReceiveTextAsync();
        }

        Assert.Contains("response.completed", await TurnAsync());
        Assert.Contains("response.completed", await TurnAsync());
        Assert.Contains("budget_exceeded", await TurnAsync());
    }

    [Fact]
    public async Task AuditMode_CountsAndRecordsItsLimits_ButDeniesNothing()
    {
        await using var mesh = await StartAsync(Chats.Policy(
            "mode: Audit, limits: {budgets: [{name: daily, usd: '0.15', per: Total}], rates: [{name: burst, requests: 1, window: 1h}]}"));

        Assert.Equal(["allowed", "allowed"], [await mesh.Direct.ChatAsync(), await mesh.Direct.ChatAsync()]);

        await Eventually.Holds(() => Assert.Equal([null, "test"], mesh.Records.Select(record => record.WouldDeny)));
        Assert.Equal(["burst", "daily"], mesh.Records.Last().Matches!.Select(match => match.Rule));
        await Eventually.Holds(async () => Assert.Equal(Money.ToNanos(2 * Chats.Cost), (await StandingAsync(mesh)).Spent));
    }

    [Fact]
    public async Task DailyBudgetAndAllowedHours_FollowTheClockOfTheirZone()
    {
        // Tomorrow at 23:30 in Tokyo. It stays near today, so that certificates are valid.
        var time = new FakeTimeProvider(new DateTimeOffset(DateTime.UtcNow.Date.AddDays(1).AddHours(14.5), TimeSpan.Zero));
        const string Limits = "limits: {budgets: [{name: daily, usd: '0.15', per: Day, timeZone: Asia/Tokyo}], "
            + "hours: {from: '22:00', to: '01:00', timeZone: Asia/Tokyo}}";
        await using var mesh = await TestMesh.StartAsync(Chats.Policy(Limits), options => options with { Time = time });
        mesh.Upstream.Handler = Chats.AnswerAsync;
        Assert.Equal(["allowed", "budget_exceeded"], [await mesh.Direct.ChatAsync(), await mesh.Direct.ChatAsync()]);

        time.Advance(TimeSpan.FromMinutes(30));
        Assert.Equal("allowed", await mesh.Direct.ChatAsync());

        time.Advance(TimeSpan.FromHours(1));
        var response = await mesh.Client.GetAsync("http://web.test/");
        Assert.Equal("outside_allowed_hours", response.Verdict());
        Assert.Contains("only from 22:00 to 01:00 (Asia/Tokyo)", await response.Content.ReadAsStringAsync());
    }

    [Theory]
    [InlineData("a a a", "loop_detected")]
    [InlineData("a b a b a b", "loop_detected")]
    [InlineData("test edit1 test edit2 test edit3 test", "allowed")]
    public async Task IdenticalToolCalls_StopALoop_ButNotProgress(string commands, string last)
    {
        await using var mesh = await StartAsync(Chats.Policy("limits: {identicalToolCalls: 2}"));

        var verdicts = await ProposeAsync(mesh, commands.Split(' '));

        Assert.Equal([.. Enumerable.Repeat("allowed", verdicts.Count - 1), last], verdicts);
    }

    [Fact]
    public async Task Loop_CanBlockTheAgent_WithTheReason()
    {
        await using var mesh = await StartAsync(Chats.Policy("limits: {identicalToolCalls: 1, blockOnLoop: true}"));

        await ProposeAsync(mesh, "a", "a");

        await Eventually.Holds(async () =>
            Assert.Contains(
                "is blocked: It called 'bash' more than 1 times",
                await (await mesh.Client.GetAsync("http://web.test/")).Content.ReadAsStringAsync()));
    }

    private static async Task<List<string>> ProposeAsync(TestMesh mesh, params string[] commands)
    {
        var verdicts = new List<string>();
        foreach (var command in commands)
        {
            var call = new
            {
                id = $"call_{verdicts.Count}",
                type = "function",
                function = new { name = "bash", arguments = $$"""{"command":"{{command}}"}""" },
            };
            var choice = new { index = 0, message = new { role = "assistant", tool_calls = new[] { call } }, finish_reason = "tool_calls" };
            mesh.Upstream.Handler = context => context.Response.WriteAsJsonAsync(new { choices = new[] { choice } });
            verdicts.Add(await mesh.Direct.ChatAsync());
        }

        return verdicts;
    }

    private static async Task<TestMesh> StartAsync(string yaml)
    {
        var mesh = await TestMesh.StartAsync(yaml);
        mesh.Upstream.Handler = Chats.AnswerAsync;
        return mesh;
    }

    private static async Task<BudgetStanding> StandingAsync(TestMesh mesh)
    {
        var budgets = AgentBudget.Of(mesh.Mesh.Operator.Catalog, new ObjectKey("default", TestMesh.Agent));
        return (await mesh.Mesh.Operator.Services.GetRequiredService<BudgetBook>().StandingsAsync(budgets, default)).Single();
    }
}
