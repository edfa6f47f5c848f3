using System.Text.Json.Nodes;

namespace Rein.Loopback.Tests.Protocols.Llm.Mocks;

internal sealed class GeminiApi : Api
{
    public override string Url(bool stream, string model = "test-model") =>
        $"https://generativelanguage.googleapis.com/v1beta/models/{model}:{(stream ? "streamGenerateContent?alt=sse" : "generateContent")}";

    public override string Request(bool stream, string text = "Hi.", string result = "Done.", string model = "test-model") => $$$$"""
        {"generationConfig": {"maxOutputTokens": 50}, "system_instruction": {"parts": {"text": "Be brief."}}, "contents": [
          {"role": "user", "parts": [{"text": {{{{Json.Of(text)}}}}}]},
          {"role": "model", "parts": [{"functionCall": {"name": "read", "args": {}}}]},
          {"role": "user", "parts": [{"functionResponse": {"name": "read", "response": {"output": {{{{Json.Of(result)}}}} }}}]}], "x_future": 1.50}
        """;

    public override string Whole(Turn turn) => Chunk([Json.Of(new { text = turn.Text }), .. Call(turn)], isLast: true);

    public override IEnumerable<string> Events(Turn turn) =>
        [.. turn.Deltas.Select(text => Chunk([Json.Of(new { text })], isLast: false)), Chunk(Call(turn), isLast: true)];

    public override string Frame(string data) => $"data: {data}\r\n\r\n";

    public override string? TextIn(JsonNode data) =>
        string.Concat(data["candidates"]?[0]?["content"]?["parts"]?.AsArray().Select(part => (string?)part!["text"]) ?? []);

    private static string[] Call(Turn turn) =>
        turn.Tool is null ? [] : [$$$"""{"functionCall":{"name":"{{{turn.Tool}}}","args":{{{turn.Arguments}}}}}"""];

    private static string Chunk(string[] parts, bool isLast)
    {
        var (finish, output) = isLast ? (""","finishReason":"STOP" """, 20) : ("", 0);
        return $$$"""
            {"candidates":[{"content":{"role":"model","parts":[{{{string.Join(',', parts)}}}]},"index":0{{{finish}}}}],"usageMetadata":
            {"promptTokenCount":100,"cachedContentTokenCount":40,"candidatesTokenCount":{{{output}}},"totalTokenCount":{{{100 + output}}}}}
            """.ReplaceLineEndings("");
    }
}
