using System.Text.Json.Nodes;

namespace Rein.Loopback.Tests.Protocols.Llm.Mocks;

internal sealed class ChatApi : Api
{
    private const string Usage = """{"prompt_tokens":100,"completion_tokens":20,"total_tokens":120,"prompt_tokens_details":{"cached_tokens":40}}""";

    public override string Url(bool stream, string model = "test-model") => "https://api.openai.com/v1/chat/completions";

    public override string Request(bool stream, string text = "Hi.", string result = "Done.", string model = "test-model") => $$$"""
        {"model": "{{{model}}}", "stream": {{{Json.Of(stream)}}}, "stream_options": {"include_usage": true}, "max_tokens": 50, "messages": [
          {"role": "system", "content": "Be brief."},
          {"role": "user", "content": {{{Json.Of(text)}}}},
          {"role": "assistant", "tool_calls": [{"id": "c1", "type": "function", "function": {"name": "read", "arguments": "{}"}}]},
          {"role": "tool", "tool_call_id": "c1", "content": {{{Json.Of(result)}}}}], "x_future": 1.50}
        """;

    public override string Whole(Turn turn)
    {
        var calls = turn.Tool is null
            ? ""
            : $$""","tool_calls":[{"id":"call_1","type":"function","function":{{Function(turn.Tool, turn.Arguments)}}}]""";
        var message = $$"""{"role":"assistant","content":{{Json.Of(turn.Text)}},"refusal":null{{calls}}}""";
        return Envelope("chat.completion", $$"""{"index":0,"message":{{message}},"logprobs":null,"finish_reason":{{Reason(turn)}}}""", Usage);
    }

    public override IEnumerable<string> Events(Turn turn)
    {
        yield return Chunk("""{"role":"assistant","content":""}""");
        foreach (var delta in turn.Deltas)
        {
            yield return Chunk(Json.Of(new { content = delta }));
        }

        if (turn.Tool is not null)
        {
            yield return Chunk($$"""{"tool_calls":[{"index":0,"id":"call_1","type":"function","function":{{Function(turn.Tool, "")}}}]}""");
            foreach (var arguments in turn.Fragments)
            {
                yield return Chunk($$"""{"tool_calls":[{"index":0,"function":{{Json.Of(new { arguments })}}}]}""");
            }
        }

        yield return Chunk("{}", Reason(turn));
        yield return Envelope("chat.completion.chunk", "", Usage);
        yield return "[DONE]";
    }

    public override string? TextIn(JsonNode data) =>
        data["choices"] is JsonArray and [{ } choice] ? (string?)(choice["delta"] ?? choice["message"])!["content"] : null;

    private static string Function(string name, string arguments) => Json.Of(new { name, arguments });

    private static string Reason(Turn turn) => Json.Of(turn.Tool is null ? "stop" : "tool_calls");

    private static string Chunk(string delta, string reason = "null") =>
        Envelope("chat.completion.chunk", $$"""{"index":0,"delta":{{delta}},"finish_reason":{{reason}}}""", "null");

    private static string Envelope(string kind, string choice, string usage) =>
        $$"""{"id":"chatcmpl-1","object":"{{kind}}","created":1,"model":"test-model","choices":[{{choice}}],"usage":{{usage}}}""";
}
