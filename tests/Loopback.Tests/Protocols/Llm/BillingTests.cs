using System.Globalization;
using System.Net;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Protocols.Llm;

/// <summary>All that a provider bills reaches the record and the budget, at the built-in prices.</summary>
public sealed class BillingTests(BillingTests.Fixture shared) : IClassFixture<BillingTests.Fixture>
{
    private const string OpenAI = "https://api.openai.com/v1";
    private const string Messages = "https://api.anthropic.com/v1/messages";
    private const string Gemini = "https://generativelanguage.googleapis.com/v1beta/models/";
    private const string Claude = "v1/projects/p/locations/l/publishers/anthropic/models/claude-haiku-4-5@20251001:rawPredict";
    private const string Tokens = """ "usage":{"input_tokens":1000,"output_tokens":1000}""";

    private readonly TestMesh _mesh = shared.Mesh;

    [Theory]
    [InlineData("/images/generations", """{"model":"gpt-image-1"}""", """{"usage":{"input_tokens":1,"output_tokens":41600}}""", "1.664005")]
    [InlineData("/images/generations", """{"model":"dall-e-3","n":2}""", "{}", "0.24")]
    [InlineData("/audio/speech", """{"model":"tts-1","input":"0123456789"}""", "{}", "0.00015")]
    [InlineData("/responses", """{"model":"gpt-4o"}""", $$"""{{{Tokens}}}""", "0.0125")]
    [InlineData("/responses", """{"model":"openai/gpt-4o"}""", $$"""{{{Tokens}}}""", "0.0125")]
    [InlineData("/responses", """{"model":"gpt-6-sol","service_tier":"priority"}""", $$"""{"service_tier":"priority",{{Tokens}}}""", "0.024")]
    [InlineData("/responses", """{"model":"gpt-6-sol","service_tier":"priority"}""", $$"""{"service_tier":"default",{{Tokens}}}""", "0.012")]
    [InlineData("/responses", """{"model":"gpt-6-sol"}""", $$"""{"output":[{"type":"web_search_call","id":"w1"}],{{Tokens}}}""", "0.022")]
    [InlineData("/chat/completions", """{"model":"gpt-4o-mini-search-preview"}""", """{"usage":{"prompt_tokens":0,"completion_tokens":0}}""", "0.01")]
    [InlineData(
        "/responses",
        """{"model":"gpt-4o","tools":[{"type":"image_generation"}]}""",
        $$"""{"output":[{"type":"image_generation_call","id":"i1","status":"completed"}],{{Tokens}}}""",
        "0.34018")]
    [InlineData("/responses", """{"model":"gpt-4o","tools":[{"type":"image_generation"}]}""", $$"""{{{Tokens}}}""", "0.0125")]
    [InlineData($"https://aiplatform.googleapis.com/{Claude}", """{"messages":[]}""", $$"""{{{Tokens}}}""", "0.006")]
    [InlineData($"https://us-east5-aiplatform.googleapis.com/{Claude}", """{"messages":[]}""", $$"""{{{Tokens}}}""", "0.0066")]
    [InlineData("/moderations", """{"input":"Hi."}""", "{}", "0")]
    [InlineData("/moderations", """{"model":"omni-moderation-latest","input":"Hi."}""", "{}", "0")]
    [InlineData(Messages, """{"model":"us.anthropic.claude-haiku-4-5-20251001-v1:0"}""", $$"""{{{Tokens}}}""", "0.0066")]
    [InlineData(Messages, """{"model":"anthropic/claude-haiku-4-5"}""", $$"""{{{Tokens}}}""", "0.006")]
    [InlineData(
        Messages,
        """{"model":"claude-haiku-4-5"}""",
        """{"usage":{"input_tokens":0,"output_tokens":0,"server_tool_use":{"web_search_requests":3}}}""",
        "0.03")]
    [InlineData(
        Messages,
        """{"model":"claude-opus-5-5","fallbacks":[{"model":"claude-haiku-4-5"}]}""",
        """
        {"usage":{"input_tokens":1000,"output_tokens":1000,"iterations":[
          {"type":"message","model":"claude-opus-5-5","input_tokens":1000,"output_tokens":1000},
          {"type":"fallback_message","model":"claude-haiku-4-5","input_tokens":1000,"output_tokens":1000}]}}
        """,
        "0.03")]
    [InlineData(
        $"{Gemini}gemini-3.5-flash-lite:generateContent",
        "{}",
        """{"candidates":[{"finishReason":"STOP"}],"usageMetadata":{"promptTokenCount":100000,"candidatesTokenCount":100000}}""",
        "0.28")]
    public async Task Call_CostsWhatItIsBilled(string url, string request, string reply, string usd)
    {
        var record = await _mesh.RecordOfAsync(await _mesh.ExchangeAsync(url[0] == '/' ? OpenAI + url : url, request, reply));

        Assert.Equal(("allowed", decimal.Parse(usd, CultureInfo.InvariantCulture), null), (record.Verdict, record.CostUsd, record.Unpriced));
    }

    [Theory]
    [InlineData("""{"usage":{"input_tokens":9,"output_tokens":1,"hologram_tokens":5,"queue_time":2}}""", "hologram_tokens")]
    [InlineData("""{"usage":{"input_tokens":9,"input_tokens_details":{"cache_write_tokens_details":{"ttl_12h_tokens":5}}}}""", "ttl_12h_tokens")]
    [InlineData($$"""{"output":[{"type":"code_interpreter_call","id":"c1"}],{{Tokens}}}""", "code_interpreter")]
    public async Task UsageWithNoPrice_IsFlagged(string reply, string item)
    {
        var record = await _mesh.RecordOfAsync(await _mesh.ExchangeAsync($"{OpenAI}/responses", """{"model":"gpt-4o"}""", reply));

        Assert.Equal((true, item, true), (record.Unpriced, record.Usage!.UnpricedItems, record.CostUsd > 0));
    }

    [Theory]
    [InlineData("/agents/sessions")]
    [InlineData("/agents/sessions/s1/events")]
    [InlineData("/agents/automations/a1/invocations")]
    [InlineData("/live/sessions")]
    [InlineData("/brand-new")]
    [InlineData("/agents/runs")]
    [InlineData("/agents/memory_stores/m1/summarise")]
    [InlineData("/workflows/w1/threads")]
    [InlineData("https://api.anthropic.com/v1/agents/a1/run")]
    [InlineData("https://api.mistral.ai/v1/conversations")]
    [InlineData("https://api.mistral.ai/v1/conversations/conv_1")]
    public async Task RouteThatCouldRunAModelUnseen_IsRefused_AndSaysHowToAllowIt(string path)
    {
        var response = await _mesh.ExchangeAsync(path[0] == '/' ? OpenAI + path : path, """{"agent":{"model":"gpt-4o"}}""");

        Assert.Equal(HttpStatusCode.Forbidden, response.StatusCode);
        Assert.Contains("name its path in an allow", await response.TextAsync());
    }

    [Theory]
    [InlineData($"{OpenAI}/agents/agent_1", null)]
    [InlineData($"{OpenAI}/conversations/conv_1", null)]
    [InlineData("https://api.mistral.ai/v1/conversations", null)]
    [InlineData("https://api.anthropic.com/v1/agents/agent_1/archive", null)]
    [InlineData($"{OpenAI}/containers", true)]
    public async Task RouteThatRunsNoModel_Passes_AndIsFlaggedIfItIsBilled(string url, bool? isUnpriced)
    {
        var record = await _mesh.RecordOfAsync(await _mesh.ExchangeAsync(url, """{"metadata":{}}"""));

        Assert.Equal(("allowed", isUnpriced), (record.Verdict, record.Unpriced));
    }

    [Fact]
    public async Task RouteThatAnAllowNames_PassesAndIsFlagged()
    {
        var record = await _mesh.RecordOfAsync(await _mesh.ExchangeAsync($"{OpenAI}/named/route", "{}"));

        Assert.Equal(("allowed", true), (record.Verdict, record.Unpriced));
    }

    [Fact]
    public async Task BackgroundWork_HoldsItsShareOfTheBudget_AndIsChargedOnceHoweverOftenItIsPolled()
    {
        const string Request = """{"model":"gpt-4o","background":true,"max_output_tokens":16000}""";
        await using var mesh = await TestMesh.StartAsync(Manifests("0.50"));
        async Task<string> StartAsync(int id) =>
            (await mesh.ExchangeAsync($"{OpenAI}/responses", Request, $$"""{"id":"r{{id}}","status":"queued"}""")).Verdict();

        Assert.Equal(["allowed", "allowed", "allowed", "budget_exceeded"],
            [await StartAsync(1), await StartAsync(2), await StartAsync(3), await StartAsync(4)]);

        mesh.Answer($$"""{"id":"r1","status":"completed",{{Tokens}}}""");
        var first = await mesh.RecordOfAsync(await mesh.Client.GetAsync($"{OpenAI}/responses/r1"));
        var second = await mesh.RecordOfAsync(await mesh.Client.GetAsync($"{OpenAI}/responses/r1"));
        Assert.Equal((0.0125m, 0m), (first.CostUsd, second.CostUsd ?? 0));
        Assert.Equal("allowed", await StartAsync(5));
    }

    [Fact]
    public async Task Batch_HoldsItsWorstCase_AndIsSettledByItsResults()
    {
        const string Request = """{"requests":[{"custom_id":"a","params":{"model":"claude-haiku-4-5","max_tokens":150000}}]}""";
        await using var mesh = await TestMesh.StartAsync(Manifests("0.50"));
        async Task<string> StartAsync(int id) => (await mesh.ExchangeAsync($"{Messages}/batches", Request, $$"""{"id":"b{{id}}"}""")).Verdict();

        Assert.Equal(["allowed", "budget_exceeded"], [await StartAsync(1), await StartAsync(2)]);

        mesh.Answer($$$"""{"custom_id":"a","result":{"type":"succeeded","message":{"model":"claude-haiku-4-5",{{{Tokens}}} } } }""" + "\n");
        Assert.Equal(0.003m, (await mesh.RecordOfAsync(await mesh.Client.GetAsync($"{Messages}/batches/b1/results"))).CostUsd);
        Assert.Equal("allowed", await StartAsync(3));
    }

    [Fact]
    public async Task BatchFromAFile_IsCountedByTheFileThatReinSawUploaded()
    {
        const string Line = """{"custom_id":"a","url":"/v1/chat/completions","body":{"model":"gpt-4o","max_tokens":70000}}""";
        await using var mesh = await TestMesh.StartAsync(Manifests("0.50"));
        async Task<string> StartAsync(string file) =>
            (await mesh.ExchangeAsync($"{OpenAI}/batches", $$"""{"input_file_id":"{{file}}"}""", """{"id":"b1"}""")).Verdict();
        using var form = new MultipartFormDataContent { { new StringContent("batch"), "purpose" }, { new StringContent(Line), "file", "in.jsonl" } };
        mesh.Answer($$"""{"id":"f1","bytes":{{Line.Length}}}""");
        await mesh.RecordOfAsync(await mesh.Client.PostAsync($"{OpenAI}/files", form));

        Assert.Equal(["budget_exceeded", "allowed", "budget_exceeded"], [await StartAsync("unseen"), await StartAsync("f1"), await StartAsync("f1")]);
    }

    [Fact]
    public async Task EventsBetweenTheTurnsOfASocket_AreBookedToNeither()
    {
        await using var mesh = await TestMesh.StartAsync(Manifests("25"));
        mesh.Upstream.Handler = async context =>
        {
            using var upstream = await context.WebSockets.AcceptWebSocketAsync();
            while (await upstream.ReceiveTextAsync() is not null)
            {
                await upstream.SendTextAsync("""{"type":"response.created","response":{}}""");
                await upstream.SendTextAsync($$$"""{"type":"response.completed","response":{{{{Tokens}}} }}""");
                await upstream.SendTextAsync("""{"type":"rate_limits.updated"}""");
            }
        };
        using var socket = await mesh.OpenWebSocketAsync("wss://api.openai.com/v1/responses");

        foreach (var model in (string[])["gpt-4o", "gpt-4o-mini"])
        {
            await socket.SendTextAsync($$"""{"type":"response.create","model":"{{model}}"}""");
            while (!(await socket.ReceiveTextAsync())!.Contains("rate_limits"))
            {
                await Task.Yield();
            }
        }

        await Eventually.Holds(() => Assert.Equal(
            [("gpt-4o", 0.0125m), ("gpt-4o-mini", 0.00075m)],
            mesh.Records.Where(record => record.CostUsd > 0).Select(record => (record.Model!, record.CostUsd!.Value)).Order()));
    }

    private static string Manifests(string usd) => Yaml.Policy($$"""
        connectors:
        - {name: everywhere, url: "https://aiplatform.googleapis.com", protocol: Gemini}
        - {name: columbus, url: "https://us-east5-aiplatform.googleapis.com", protocol: Gemini}
        egress:
          allow: [{connector: openai}, {connector: anthropic}, {connector: google}, {connector: openai, paths: [/v1/named/*]},
                  {connector: mistral}, {connector: everywhere}, {connector: columbus}]
        limits: {budgets: [{name: all, usd: "{{usd}}", per: Total}]}
        """);

    public sealed class Fixture() : SharedMesh(Manifests("25"));
}
