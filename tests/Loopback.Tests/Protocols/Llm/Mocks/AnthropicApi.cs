using System.Text.Json.Nodes;

namespace Rein.Loopback.Tests.Protocols.Llm.Mocks;

internal sealed class AnthropicApi : Api
{
    private const string Input = """
        "input_tokens":60,"cache_read_input_tokens":40,"cache_creation_input_tokens":0,"server_tool_use":null,"output_tokens_details":null
        """;

    public override string Url(bool stream, string model = "test-model") => "https://api.anthropic.com/v1/messages";

    public override string Request(bool stream, string text = "Hi.", string result = "Done.", string model = "test-model") => $$$"""
        {"model": "{{{model}}}", "stream": {{{Json.Of(stream)}}}, "max_tokens": 50, "system": "Be brief.", "messages": [
          {"role": "user", "content": {{{Json.Of(text)}}}},
          {"role": "assistant", "content": [{"type": "tool_use", "id": "c1", "name": "read", "input": {}}]},
          {"role": "user", "content": [{"type": "tool_result", "tool_use_id": "c1", "content": {{{Json.Of(result)}}}}]}], "x_future": 1.50}
        """;

    public override string Whole(Turn turn) =>
        Message(Text(turn.Text) + (turn.Tool is null ? "" : $",{ToolUse(turn.Tool, turn.Arguments)}"), Reason(turn), outputTokens: 20);

    public override IEnumerable<string> Events(Turn turn)
    {
        yield return $$"""{"type":"message_start","message":{{Message("", "null", outputTokens: 1)}}}""";
        var blocks = Block(0, Text(""), turn.Deltas.Select(text => Json.Of(new { type = "text_delta", text })));
        if (turn.Tool is not null)
        {
            var deltas = turn.Fragments.Select(fragment => Json.Of(new { type = "input_json_delta", partial_json = fragment }));
            blocks = blocks.Concat(Block(1, ToolUse(turn.Tool, "{}"), deltas));
        }

        foreach (var data in blocks)
        {
            yield return data;
        }

        yield return $$$"""{"type":"message_delta","delta":{{{{Stop(Reason(turn))}}}},"usage":{{{{Input}}},"output_tokens":20}}""";
        yield return """{"type":"message_stop"}""";
    }

    public override string Frame(string data) => NamedFrame(data);

    public override string? TextIn(JsonNode data) => (string?)(data["delta"] ?? data["content"]?[0])?["text"];

    private static IEnumerable<string> Block(int index, string start, IEnumerable<string> deltas) =>
    [
        $$"""{"type":"content_block_start","index":{{index}},"content_block":{{start}}}""",
        .. deltas.Select(delta => $$"""{"type":"content_block_delta","index":{{index}},"delta":{{delta}}}"""),
        $$"""{"type":"content_block_stop","index":{{index}}}""",
    ];

    private static string Text(string text) => $$"""{"type":"text","text":{{Json.Of(text)}},"citations":null}""";

    private static string ToolUse(string name, string input) =>
        $$"""{"type":"tool_use","id":"toolu_1","caller":{"type":"direct"},"name":"{{name}}","input":{{input}}}""";

    private static string Reason(Turn turn) => Json.Of(turn.Tool is null ? "end_turn" : "tool_use");

    private static string Stop(string reason) => $"\"stop_reason\":{reason},\"stop_sequence\":null,\"stop_details\":null,\"container\":null";

    private static string Message(string content, string reason, int outputTokens) => $$$"""
        {"id":"msg_1","type":"message","role":"assistant","model":"test-model","content":[{{{content}}}],"diagnostics":null,{{{Stop(reason)}}},
        "usage":{{{{Input}}},"output_tokens":{{{outputTokens}}},"cache_creation":null,"inference_geo":null,"service_tier":null,"speed":null}}
        """.ReplaceLineEndings("");
}
