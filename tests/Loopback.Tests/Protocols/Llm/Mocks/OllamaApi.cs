using System.Text.Json.Nodes;

namespace Rein.Loopback.Tests.Protocols.Llm.Mocks;

internal static class OllamaApi
{
    public static string Whole(Turn turn) => Last(Message(turn.Text, turn));

    public static string Stream(Turn turn)
    {
        var messages = turn.Deltas.Select(text => Message(text, call: null)).Concat(turn.Tool is null ? [] : [Message("", turn)]);
        var lines = messages.Select(message => Json.Of(new { model = "llama", message, done = false })).Append(Last(Message("", call: null)));
        return string.Concat(lines.Select(line => $"{line}\n"));
    }

    private static string Last(object message) =>
        Json.Of(new { model = "llama", message, done = true, done_reason = "stop", prompt_eval_count = 100, eval_count = 20 });

    private static object Message(string content, Turn? call) => call?.Tool is null
        ? new { role = "assistant", content }
        : new
        {
            role = "assistant",
            content,
            tool_calls = new[] { new { function = new { name = call.Tool, arguments = JsonNode.Parse(call.Arguments) } } }
        };
}
