namespace Rein.Loopback.Tests.Protocols.Llm.Mocks;

internal static class CohereApi
{
    private static readonly object Counts = new { input_tokens = 100, output_tokens = 20 };
    private static readonly object Usage = new { billed_units = Counts, tokens = Counts };

    public static string Whole(Turn turn)
    {
        var content = new[] { new { type = "text", text = turn.Text } };
        var message = new { role = "assistant", content, tool_calls = turn.Tool is null ? [] : new[] { Call(turn, turn.Arguments) } };
        return Json.Of(new { id = "c1", finish_reason = Reason(turn), message, usage = Usage });
    }

    public static string Stream(Turn turn) =>
        string.Concat(
            Events(turn).Select(each => $"event: {each.Type}\ndata: {Json.Of(new { type = each.Type, index = 0, delta = each.Delta })}\n\n"));

    private static string Reason(Turn turn) => turn.Tool is null ? "COMPLETE" : "TOOL_CALL";

    private static object Call(Turn turn, string arguments) => new { id = "t1", type = "function", function = new { name = turn.Tool, arguments } };

    private static IEnumerable<(string Type, object Delta)> Events(Turn turn)
    {
        yield return ("message-start", new { message = new { role = "assistant" } });
        yield return ("content-start", new { message = new { content = new { type = "text", text = "" } } });
        foreach (var text in turn.Deltas)
        {
            yield return ("content-delta", new { message = new { content = new { text } } });
        }

        yield return ("content-end", new { });
        if (turn.Tool is not null)
        {
            yield return ("tool-call-start", new { message = new { tool_calls = Call(turn, "") } });
            foreach (var arguments in turn.Fragments)
            {
                yield return ("tool-call-delta", new { message = new { tool_calls = new { function = new { arguments } } } });
            }

            yield return ("tool-call-end", new { });
        }

        yield return ("message-end", new { finish_reason = Reason(turn), usage = Usage });
    }
}
