using System.Text.Json.Nodes;

namespace Rein.Loopback.Tests.Protocols.Llm.Mocks;

internal sealed class ResponsesApi : Api
{
    private const string InText = """ "item_id":"msg_1","output_index":0,"content_index":0""";
    private const string InCall = """ "item_id":"fc_1","output_index":1""";

    public override string Url(bool stream, string model = "test-model") => "https://api.openai.com/v1/responses";

    public override string Request(bool stream, string text = "Hi.", string result = "Done.", string model = "test-model") => $$"""
        {"model": "{{model}}", "stream": {{Json.Of(stream)}}, "max_output_tokens": 50, "instructions": "Be brief.", "input": [
          {"role": "user", "content": [{"type": "input_text", "text": {{Json.Of(text)}}}]},
          {"type": "function_call", "call_id": "c1", "name": "read", "arguments": "{}"},
          {"type": "function_call_output", "call_id": "c1", "output": {{Json.Of(result)}}}], "x_future": 1.50}
        """;

    public override string Whole(Turn turn) =>
        Response("completed", Message(Part(turn.Text)) + (turn.Tool is null ? "" : $",{Call(turn.Tool, turn.Arguments)}"));

    public override IEnumerable<string> Events(Turn turn) =>
        Steps(turn).Select((step, index) => $$"""{"type":"response.{{step.Type}}","sequence_number":{{index}},{{step.Fields}}}""");

    public override string Frame(string data) => NamedFrame(data);

    public override string? TextIn(JsonNode data) =>
        (string?)((string?)data["type"] == "response.output_text.delta" ? data["delta"] : data["output"]?[0]?["content"]?[0]?["text"]);

    private static string Part(string text) => $$"""{"type":"output_text","text":{{Json.Of(text)}},"annotations":[]}""";

    private static string Message(string parts) =>
        $$"""{"id":"msg_1","type":"message","role":"assistant","status":"completed","content":[{{parts}}]}""";

    private static string Call(string name, string arguments) =>
        Json.Of(new { id = "fc_1", type = "function_call", call_id = "call_1", name, arguments });

    private static string Response(string status, string output)
    {
        const string Usage = """
            ,"usage":{"input_tokens":100,"input_tokens_details":{"cached_tokens":40,"cache_write_tokens":0},
            "output_tokens":20,"output_tokens_details":{"reasoning_tokens":0},"total_tokens":120}
            """;
        return $$"""
            {"id":"resp_1","object":"response","created_at":1,"status":"{{status}}","model":"test-model","output":[{{output}}],"error":null,
            "incomplete_details":null,"instructions":null,"metadata":null,"parallel_tool_calls":true,"temperature":1,"tool_choice":"auto",
            "access_programs":null,"tools":[],"top_p":1{{(status == "completed" ? Usage : "")}}}
            """.ReplaceLineEndings("");
    }

    private IEnumerable<(string Type, string Fields)> Steps(Turn turn)
    {
        yield return ("created", $"\"response\":{Response("in_progress", "")}");
        yield return ("output_item.added", $"\"output_index\":0,\"item\":{Message("")}");
        yield return ("content_part.added", $"{InText},\"part\":{Part("")}");
        foreach (var delta in turn.Deltas)
        {
            yield return ("output_text.delta", $"{InText},\"logprobs\":[],\"delta\":{Json.Of(delta)}");
        }

        yield return ("output_text.done", $"{InText},\"logprobs\":[],\"text\":{Json.Of(turn.Text)}");
        yield return ("content_part.done", $"{InText},\"part\":{Part(turn.Text)}");
        yield return ("output_item.done", $"\"output_index\":0,\"item\":{Message(Part(turn.Text))}");
        if (turn.Tool is not null)
        {
            yield return ("output_item.added", $"\"output_index\":1,\"item\":{Call(turn.Tool, "")}");
            foreach (var fragment in turn.Fragments)
            {
                yield return ("function_call_arguments.delta", $"{InCall},\"delta\":{Json.Of(fragment)}");
            }

            yield return ("function_call_arguments.done", $"{InCall},\"arguments\":{Json.Of(turn.Arguments)}");
            yield return ("output_item.done", $"\"output_index\":1,\"item\":{Call(turn.Tool, turn.Arguments)}");
        }

        yield return ("completed", $"\"response\":{Whole(turn)}");
    }
}
