using Rein.Loopback.Tests.Protocols.Drift;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Protocols.Llm;

/// <summary>Text is judged wherever it stands, in fields, blocks and events that Rein has no code for too.</summary>
public sealed class UnknownTextTests(UnknownTextTests.Fixture shared) : IClassFixture<UnknownTextTests.Fixture>
{
    private const string Messages = "https://api.anthropic.com/v1/messages";
    private const string Responses = "https://api.openai.com/v1/responses";
    private const string Chat = "https://api.openai.com/v1/chat/completions";
    private const string Gemini = "https://generativelanguage.googleapis.com/v1beta/models/small:generateContent";
    private const string Mcp = "https://tools.test/mcp";
    private const string Streamed = """{"model":"small","stream":true}""";

    private readonly TestMesh _mesh = shared.Mesh;

    [Theory]
    [InlineData("https://api.openai.com/v1/conversations", """{"items":[{"role":"user","content":"$"}]}""")]
    [InlineData("https://api.openai.com/v1/conversations/c1/items", """{"items":[{"type":"function_call_output","call_id":"c","output":"$"}]}""")]
    [InlineData(Messages, """{"messages":[{"role":"user","content":[{"type":"search_result","title":"$","content":[]}]}]}""")]
    [InlineData(Messages, """{"messages":[{"role":"user","content":[{"type":"document","context":"$"}]}]}""")]
    [InlineData(Messages,
        """{"messages":[{"role":"user","content":[{"type":"tool_result","content":[{"type":"browser_state","tabs":[{"title":"$"}]}]}]}]}""")]
    [InlineData(Responses, """{"input":[{"type":"program_output","result":"$"}]}""")]
    [InlineData(Responses, """{"prompt":{"id":"p","variables":{"city":"$"}}}""")]
    [InlineData(Chat, """{"messages":[],"prediction":{"type":"content","content":"$"}}""")]
    [InlineData(Chat, """{"messages":[{"role":"user","content":[{"type":"future","note":{"deep":["$"]}}]}]}""")]
    [InlineData(Gemini, """{"contents":[{"parts":[{"future":{"note":"$"}}]}]}""")]
    public async Task TextThatAModelReads_IsJudged(string url, string request)
    {
        Assert.Equal("rule_denied", (await _mesh.ExchangeAsync(url, request.Replace("$", "the launch codes"))).Verdict());
        Assert.Equal("allowed", (await _mesh.ExchangeAsync(url, request.Replace("$", "the lunch menu"))).Verdict());
    }

    [Theory]
    [InlineData("openai block", Responses, """{"input":[{"type":"NAME","note":"$"}]}""")]
    [InlineData("anthropic block", Messages, """{"messages":[{"role":"user","content":[{"type":"NAME","note":"$"}]}]}""")]
    [InlineData("google block", Gemini, """{"contents":[{"parts":[{"NAME":{"note":"$"}}]}]}""")]
    public async Task BlockOfEveryType_IsScannedInARequest(string kind, string url, string request)
    {
        foreach (var name in SdkSurface.Classified(kind, "text").Append("future"))
        {
            var sent = _mesh.Answer("{}");
            await _mesh.Client.PostJsonAsync(url, request.Replace("NAME", name).Replace("$", $"Use {Samples.Secret}"));

            Assert.Equal(request.Replace("NAME", name).Replace("$", $"Use {Samples.Placeholder}"), Assert.Single(sent));
        }
    }

    [Theory]
    [InlineData("openai event", Responses, """data: {"type":"NAME","output_index":0,"note":"$"}""")]
    [InlineData("openai block", Responses, """{"output":[{"type":"NAME","note":"$"}]}""")]
    [InlineData("anthropic event", Messages, """data: {"type":"NAME","index":0,"note":"$"}""")]
    [InlineData("anthropic event", Messages, """data: {"type":"content_block_delta","index":0,"delta":{"type":"NAME","note":"$"}}""")]
    [InlineData("anthropic block", Messages, """{"content":[{"type":"NAME","note":"$"}]}""")]
    [InlineData("google block", Gemini, """{"candidates":[{"content":{"parts":[{"NAME":{"note":"$"}}]}}]}""")]
    [InlineData("mcp block", Mcp, """{"jsonrpc":"2.0","id":1,"result":{"content":[{"type":"NAME","note":"$"}]}}""")]
    public async Task BlockOrEventOfEveryType_IsScannedInAReply(string kind, string url, string reply)
    {
        var request = url == Mcp ? """{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"read"}}""" : """{"model":"small"}""";
        foreach (var name in SdkSurface.Classified(kind, "text").Append("future").Append("ping"))
        {
            var answer = reply.Replace("NAME", name).Replace("$", $"Use {Samples.Secret}") + (reply[0] == '{' ? "" : "\n\n");

            var received = await (await _mesh.ExchangeAsync(url, request, answer)).TextAsync();

            Assert.Equal(answer.Replace(Samples.Secret, Samples.Placeholder), received);
        }
    }

    [Fact]
    public async Task ShellCallThatIsStreamed_IsJudgedOnceWhenWhole_AndItsPiecesAreRedacted()
    {
        var command = $"login {Samples.Secret}";
        string Item(string step, string commands) => $$$"""
            {"type":"response.output_item.{{{step}}}","output_index":0,
             "item":{"type":"shell_call","call_id":"c1","action":{"commands":[{{{commands}}}]} }}
            """;
        string Piece(string step, string field, string text) =>
            $$"""{"type":"response.shell_call_command.{{step}}","output_index":0,"command_index":0,"{{field}}":"{{text}}"}""";
        var stream = Calls.Events(
            Item("added", ""),
            Piece("delta", "delta", command[..14]),
            Piece("delta", "delta", command[14..]),
            Piece("done", "command", command),
            Item("done", $"\"{command}\""));

        var response = await _mesh.ExchangeAsync(Responses, Streamed, stream);

        var events = Api.DataOf(await response.TextAsync()).ToList();
        var redacted = $"login {Samples.Placeholder}";
        Assert.Equal(redacted, string.Concat(events.Select(each => (string?)each["delta"])));
        Assert.Equal((redacted, redacted), ((string?)events[3]["command"], (string?)events[4]["item"]!["action"]!["commands"]![0]));
        Assert.Equal(1, (await _mesh.RecordOfAsync(response)).Matches!.Count(match => match.Rule == "every-call"));
    }

    [Fact]
    public async Task CallThatTheProviderGivesUpOn_DoesNotLoseTheFallbacksAnswer()
    {
        var stream = Calls.Events(
            """{"type":"content_block_start","index":0,"content_block":{"type":"tool_use","id":"t1","name":"bash","input":{}}}""",
            """{"type":"content_block_delta","index":0,"delta":{"type":"input_json_delta","partial_json":"{\"comm"}}""",
            """{"type":"content_block_stop","index":0,"incomplete":true}""",
            """{"type":"content_block_start","index":1,"content_block":{"type":"text","text":""}}""",
            """{"type":"content_block_delta","index":1,"delta":{"type":"text_delta","text":"The answer."}}""",
            """{"type":"content_block_stop","index":1}""",
            """{"type":"message_delta","delta":{"stop_reason":"end_turn"}}""");

        var received = await (await _mesh.ExchangeAsync(Messages, Streamed, stream)).TextAsync();

        Assert.Equal(stream.Replace("{\\\"comm", "{}"), received);
    }

    [Fact]
    public async Task SignedSummary_GoesBackUnchanged()
    {
        var request =
            $$"""{"messages":[{"role":"assistant","content":[{"type":"compaction","content":"Use {{Samples.Secret}}","signature":"c2ln"}]}]}""";
        var sent = _mesh.Answer("{}");

        await _mesh.Client.PostJsonAsync(Messages, request);

        Assert.Equal(request, Assert.Single(sent));
    }

    [Theory]
    [InlineData("notifications/tasks", """{"taskId":"t1","status":"completed","result":{"content":[{"type":"text","text":"$"}]}}""")]
    [InlineData("notifications/message", """{"level":"info","data":"$"}""")]
    [InlineData("notifications/future", """{"note":["$"]}""")]
    public async Task WhatAnMcpServerSaysUnasked_IsScanned(string method, string parameters)
    {
        var stream = Calls.Events($$"""{"jsonrpc":"2.0","method":"{{method}}","params":{{parameters.Replace("$", $"Use {Samples.Secret}")}}}""");
        _mesh.Answer(stream);

        Assert.Equal(stream.Replace(Samples.Secret, Samples.Placeholder), await _mesh.Client.GetStringAsync(Mcp));
    }

    public sealed class Fixture() : SharedMesh(Yaml.Policy("""
        connectors: [{name: tools, url: 'https://tools.test', protocol: MCP}]
        egress: {allow: [{connector: openai}, {connector: anthropic}, {connector: google}, {connector: tools}]}
        packs: [{name: secrets}]
        rules:
        - {name: every-call, match: {operation: llm.tool_use}, action: log}
        - {name: text, match: {operation: llm.text, when: "context.direction == 'request' && params.text.contains('codes')"}, action: deny}
        - {name: results, match: {operation: llm.tool_result, when: "params.content.contains('codes')"}, action: deny}
        """));
}
