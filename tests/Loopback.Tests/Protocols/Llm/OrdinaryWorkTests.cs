using Microsoft.AspNetCore.Http;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Protocols.Llm;

/// <summary>What real agents do every day, and limits and rules must not refuse.</summary>
public sealed class OrdinaryWorkTests
{
    private const string CutOff = """ "status":"incomplete","incomplete_details":{"reason":"max_output_tokens"},"model" """;
    private const string Priced = "models: {prices: [{model: test-model, input: '5', output: '25'}]}";

    [Theory]
    [MemberData(nameof(Calls.EveryApi), MemberType = typeof(Calls))]
    public async Task OutputLimitThatTheBudgetCannotCover_IsLoweredIfThePolicyAsks(string api)
    {
        string PolicyWith(string cap) => Yaml.Policy($"{Calls.Providers}\n{Priced}\nlimits: {{budgets: [{{name: a, usd: '2', per: Day{cap}}}]}}");
        await using var mesh = await TestMesh.StartAsync(PolicyWith(""));
        var model = new MockModel(mesh, new Turn("Hi."));
        var request = Api.All[api].Request(stream: false).Replace(": 50", ": 128000");

        Assert.Contains("set capOutput: true", await (await mesh.OpenAsync(Api.All[api].Url(stream: false), request)).TextAsync());
        await mesh.ApplyAsync(PolicyWith(", capOutput: true"));
        Assert.Equal("allowed", (await mesh.OpenAsync(Api.All[api].Url(stream: false), request)).Verdict());

        // $2 buys 80,000 tokens, and a quarter is left for the calls beside this one.
        Assert.Matches("(?i)tokens\": ?59\\d\\d\\d[,}]", model.Bodies.Single());
        Assert.DoesNotContain("128000", model.Bodies.Single());
    }

    [Theory]
    [InlineData("anthropic", "claude-opus-99")]
    [InlineData("responses", "gpt-99-nova")]
    [InlineData("gemini", "gemini-99-pro")]
    public async Task ModelWithNoPrice_IsNamedAsTheCause_OrEstimatedAndFlagged(string api, string model)
    {
        string PolicyWith(string unpriced) =>
            Yaml.Policy($"{Calls.Providers}\nmodels: {{unpriced: {unpriced}}}\nlimits: {{budgets: [{{name: a, usd: '25', per: Day}}]}}");
        await using var mesh = await TestMesh.StartAsync(PolicyWith("Deny"));
        _ = new MockModel(mesh, new Turn("Hi."));
        Task<HttpResponseMessage> AskAsync() => mesh.OpenAsync(Api.All[api].Url(false, model), Api.All[api].Request(false, model: model));

        var refused = await AskAsync();
        await mesh.ApplyAsync(PolicyWith("Estimate"));
        var estimated = await mesh.RecordOfAsync(await AskAsync());

        var record = await mesh.RecordOfAsync(refused);
        Assert.Equal("budget_exceeded", record.Reason);
        Assert.All([await refused.TextAsync(), record.Message], text => Assert.Matches("no price.*spec.models.prices.*unpriced: Estimate", text));
        Assert.Equal(("allowed", true, true), (estimated.Verdict, estimated.CostEstimated, estimated.CostUsd > 0));
    }

    [Theory]
    [InlineData("anthropic", true, "\"stop_reason\":\"tool_use\"", "\"stop_reason\":\"max_tokens\"")]
    [InlineData("chat", true, "\"finish_reason\":\"tool_calls\"", "\"finish_reason\":\"length\"")]
    [InlineData("chat", false, "\"finish_reason\":\"tool_calls\"", "\"finish_reason\":\"length\"")]
    [InlineData("responses", true, "\"status\":\"completed\",\"model\"", CutOff)]
    [InlineData("responses", false, "\"status\":\"completed\",\"model\"", CutOff)]
    public async Task ToolCallThatTheTokenLimitCutsOff_ShowsItsStopReason_AndNoArguments(string api, bool stream, string usual, string cutOff)
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy($"{Calls.Providers}\npacks: [{{name: secrets}}]"));
        var turn = new Turn("Writing.") { Tool = "write", Arguments = """{"path":"a.md","content":"Once upon a""" };
        var reply = (stream ? Api.All[api].Stream(turn) : Api.All[api].Whole(turn)).Replace(usual, cutOff)
            .Replace("\"incomplete_details\":null,", "");
        mesh.Upstream.Handler = context =>
        {
            context.Response.ContentType = stream ? "text/event-stream" : "application/json";
            return context.Response.WriteAsync(reply);
        };

        var response = await mesh.AskAsync(api, stream);

        var body = await response.TextAsync();
        Assert.Contains(cutOff, body);
        Assert.DoesNotContain("a.md", body);
        Assert.Equal("allowed", (await mesh.RecordOfAsync(response)).Verdict);
    }

    [Theory]
    [MemberData(nameof(Calls.EveryApi), MemberType = typeof(Calls))]
    public async Task Polling_GoesOnWhileItsResultsChange(string api)
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy($"{Calls.Providers}\nlimits: {{identicalToolCalls: 5}}"));
        _ = new MockModel(mesh, new Turn("Checking.") { Tool = "read" });
        var verdicts = new List<string>();

        foreach (var percent in Enumerable.Range(0, 16).Select(poll => Math.Min(poll, 8) * 10))
        {
            verdicts.Add((await mesh.AskAsync(api, stream: false, result: $"{percent}% done")).Verdict());
        }

        Assert.All(verdicts[..10], verdict => Assert.Equal("allowed", verdict));
        Assert.Equal("loop_detected", verdicts[^1]);
    }
}
