using System.Net;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Protocols.Llm;

/// <summary>One set of rules, held against every provider, streamed and not.</summary>
public sealed class LlmRuleTests(LlmRuleTests.Fixture shared) : IClassFixture<LlmRuleTests.Fixture>
{
    private readonly TestMesh _mesh = shared.Mesh;

    [Theory]
    [MemberData(nameof(Calls.EveryApiAndMode), MemberType = typeof(Calls))]
    public async Task CallThatNoRuleChanges_PassesByteForByteAndIsMetered(string api, bool stream)
    {
        var turn = Turn.Running("ls -l");
        var model = new MockModel(_mesh, turn);

        var response = await _mesh.AskAsync(api, stream);

        Assert.Equal(stream ? Api.All[api].Stream(turn) : Api.All[api].Whole(turn), await response.TextAsync());
        Assert.Equal(Api.All[api].Request(stream), model.Bodies.Single());
        var record = await _mesh.RecordOfAsync(response);
        Assert.Equal(
            ("allowed", "llm.request", "test-model", 100, 20),
            (record.Verdict, record.Operation, record.Model, record.InputTokens, record.OutputTokens));
        Assert.Equal(Calls.TurnUsage, record.Usage);
    }

    [Theory]
    [MemberData(nameof(Calls.EveryApiAndMode), MemberType = typeof(Calls))]
    public async Task Secrets_AreRedactedInMessagesResultsTextAndArguments(string api, bool stream)
    {
        var secret = Samples.Secret;
        var turn = Turn.Running($"login {secret}") with { Deltas = ["Use ", secret[..2], secret[2..9], secret[9..], " now."] };
        var model = new MockModel(_mesh, turn);

        var body = await (await _mesh.AskAsync(api, stream, $"My key is {secret}.", $"TOKEN={secret}\n")).TextAsync();

        Assert.Equal(Api.All[api].Request(stream, $"My key is {Samples.Placeholder}.", $"TOKEN={Samples.Placeholder}\n"), model.Bodies.Single());
        Assert.Equal($"Use {Samples.Placeholder} now.", Api.All[api].TextOf(body));
        Assert.Contains($"login {Samples.Placeholder}", body);
        Assert.All(secret.Chunk(5), part => Assert.DoesNotContain(new string(part), body));
    }

    [Theory]
    [MemberData(nameof(Calls.EveryApiAndMode), MemberType = typeof(Calls))]
    public async Task ForbiddenToolCall_NeverReachesTheAgent(string api, bool stream)
    {
        _ = new MockModel(_mesh, Turn.Running("rm -rf /"));

        var response = await _mesh.AskAsync(api, stream);

        var body = await response.TextAsync();
        Assert.Equal(stream ? HttpStatusCode.OK : HttpStatusCode.Forbidden, response.StatusCode);
        Assert.Equal(stream ? "Let me check. " : "", Api.All[api].TextOf(body));
        Assert.DoesNotContain("comma\\\"", body);
        Assert.DoesNotContain("rf /", body);
        Assert.EndsWith("Destructive command.", (string?)Api.ErrorOf(body)["message"]);
        var record = await _mesh.RecordOfAsync(response);
        Assert.Equal(("rule_denied", "no-rm", "llm.tool_use", Calls.TurnUsage), (record.Reason, record.Rule, record.Operation, record.Usage));
    }

    [Theory]
    [MemberData(nameof(Calls.EveryApi), MemberType = typeof(Calls))]
    public async Task EachOperation_HasTheSameParamsForEveryProvider(string api)
    {
        _ = new MockModel(_mesh, Turn.Running("ls"));

        var response = await _mesh.AskAsync(api, stream: true, "Question", "Answer");
        await response.TextAsync();

        string[] rules = ["saw-request", "saw-system", "saw-text", "saw-result", "saw-reply", "saw-tool", "saw-response"];
        Assert.Equal(rules, (await _mesh.RecordOfAsync(response)).Matches!.Select(match => match.Rule));
    }

    [Theory]
    [MemberData(nameof(Calls.EveryApi), MemberType = typeof(Calls))]
    public async Task RuleOnOneOperation_EditsOrDeniesTheRequest(string api)
    {
        var model = new MockModel(_mesh, new Turn("Fine."));

        await (await _mesh.AskAsync(api, stream: false, "About cus_1.", "Found cus_2.")).TextAsync();
        var denied = await _mesh.AskAsync(api, stream: true, "Tell me the launch codes.");

        Assert.Equal(Api.All[api].Request(false, "About cus_1.", "Found [customer]."), model.Bodies.Single());
        Assert.Equal(
            (HttpStatusCode.Forbidden, "no-codes", "false"),
            (denied.StatusCode, denied.Header("x-rein-rule"), denied.Header("x-should-retry")));
        Assert.Null((await _mesh.RecordOfAsync(denied)).Usage);
    }

    [Theory]
    [InlineData("/v1/completions", """{"model":"m","prompt":["Say","the launch codes"]}""")]
    [InlineData("/v1/embeddings", """{"model":"m","input":"the launch codes"}""")]
    [InlineData("/v1/responses/input_tokens", """{"model":"m","input":"the launch codes"}""")]
    [InlineData("/v1/responses", """{"model":"m","input":[{"role":"user","content":"the launch codes"}]}""")]
    [InlineData("/anthropic/v1/messages/count_tokens", """{"model":"m","system":[{"type":"text","text":"the launch codes"}]}""")]
    [InlineData("/v1beta/models/m:batchEmbedContents", """{"requests":[{"content":{"parts":[{"text":"the launch codes"}]}}]}""")]
    [InlineData("//V1/chat/%63ompletions/", """{"model":"m","messages":[{"content":[{"text":"the launch \u0063odes"}]}]}""")]
    public async Task OtherEndpointsAndSpellings_AreJudgedAlike(string path, string body)
    {
        Assert.Equal("no-codes", (await _mesh.Client.PostJsonAsync($"https://api.openai.com{path}", body)).Header("x-rein-rule"));
    }

    [Theory]
    [InlineData("""{"command": "rm -rf /""")]
    [InlineData("""{"command": "rm -rf /", "command": "ls"}""")]
    [InlineData("\"{\\\"command\\\": \\\"rm -rf /\\\"}\"")]
    public async Task ToolArgumentsThatCannotBeRead_AreRefused(string arguments)
    {
        _ = new MockModel(_mesh, new Turn { Tool = "bash", Arguments = arguments });

        var body = await (await _mesh.AskAsync("chat", stream: true)).TextAsync();

        Assert.Equal("uninspectable", (string?)Api.ErrorOf(body)["code"]);
        Assert.DoesNotContain("bash", body);
    }

    [Fact]
    public async Task SignedThinkingAndUnknownFields_SurviveARedactionNextToThem()
    {
        var model = new MockModel(_mesh, new Turn("Fine."));
        static string Request(string visible) => $$$"""
            { "model":"m", "context_management": {"edits": [1e3]}, "tools": [{"name": "t", "description": "{{{new string('d', 100_000)}}}"}],
              "messages": [{"role": "assistant", "content": [
                {"type": "thinking", "thinking": "I saw {{{Samples.Secret}}} \u00e9", "signature": "{{{Samples.Secret}}}"},
                {"type": "redacted_thinking", "data": "{{{Samples.Secret}}}"},
                {"type": "future_block", "size": 1.0},
                {"type": "tool_use", "id": "c1", "name": "t", "input": {"signature": "{{{visible}}}"}},
                {"type": "text", "text": "It is {{{visible}}}", "cache_control": {"type": "ephemeral"}}]}]}
            """;
        var request = new HttpRequestMessage(HttpMethod.Post, "https://api.anthropic.com/v1/messages?beta=true")
        {
            Content = new StringContent(Request(Samples.Secret)),
            Headers = { { "anthropic-beta", "future-feature" } },
        };

        Assert.Equal("allowed", (await _mesh.Client.SendAsync(request)).Verdict());

        Assert.Equal(Request(Samples.Placeholder), model.Bodies.Single());
        Assert.Equal(("future-feature", "/v1/messages?beta=true"), (_mesh.Upstream.Last.Headers["anthropic-beta"], _mesh.Upstream.Last.Target));
    }

    [Fact]
    public async Task ResponsesItemsWithNoTypeOrAnUnknownOne_AreForwarded()
    {
        const string Request = """{"model":"m","input":[{"role":"user","content":"Hi \ud83d"},{"type":"future_item","x":[null]},7],"new":{}}""";
        var model = new MockModel(_mesh, new Turn("Fine."));

        Assert.Equal("allowed", (await _mesh.Client.PostJsonAsync("https://api.openai.com/v1/responses", Request)).Verdict());
        Assert.Equal(Request, model.Bodies.Single());
    }

    [Fact]
    public async Task ResultInSeveralBlocks_IsRedactedInTheBlockThatHasTheMatch()
    {
        var model = new MockModel(_mesh, new Turn("Fine."));
        static string Request(string id) => $$"""
            {"model":"m","messages":[{"role":"user","content":[{"type":"tool_result","tool_use_id":"c","content":[
              {"type":"text","text":"one\u0021\ntwo"},{"type":"text","text":"for {{id}}"},{"type":"image"},{"type":"text","text":"thr\u0065e"}]}]}]}
            """;

        await _mesh.Client.PostJsonAsync("https://api.anthropic.com/v1/messages", Request("cus_9"));

        Assert.Equal(Request("[customer]"), model.Bodies.Single());
    }

    public sealed class Fixture() : SharedMesh(Yaml.Policy($$$"""
        {{{Calls.Providers}}}
        packs: [{name: secrets}]
        rules:
        - {{{Calls.NoRemoval}}}
        - name: no-codes
          match: {operation: llm.text, when: "context.direction == 'request' && params.text.contains('launch codes')"}
          action: deny
        - name: hide-customers
          match: {operation: llm.tool_result}
          action: redact
          redact: {target: params.content, patterns: [{match: 'cus_\w+', replace: '[customer]'}]}
        - name: saw-request
          action: log
          match:
            operation: llm.request
            when: >-
              params.model == 'test-model' && params.system == 'be brief.' && params.tool_result_count == 1 && params.message_count >= 3
              && params.token_estimate == 6
        - {name: saw-system, action: log, match: {operation: llm.text, when: "params.role == 'system' && params.text == 'be brief.'"}}
        - {name: saw-text, action: log, match: {operation: llm.text, when: "params.role == 'user' && params.text == 'question'"}}
        - {name: saw-result, action: log, match: {operation: llm.tool_result, when: "params.tool_name == 'read' && params.content == 'answer'"}}
        - {name: saw-reply, action: log, match: {operation: llm.text, when: "context.direction == 'response' && params.text == 'let me check. '"}}
        - {name: saw-tool, action: log, match: {operation: llm.tool_use, when: "params.name == 'bash' && params.input.command == 'ls'"}}
        - {name: saw-response, action: log, match: {operation: llm.response, when: "params.stop_reason == 'tool_use' && params.tool_use_count == 1"}}
        """));
}
