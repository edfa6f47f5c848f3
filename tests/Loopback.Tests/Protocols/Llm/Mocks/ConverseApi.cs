using System.IO.Hashing;
using System.Text;
using System.Text.Json.Nodes;

namespace Rein.Loopback.Tests.Protocols.Llm.Mocks;

/// <summary>Bedrock's replies, with its binary event stream.</summary>
internal static class ConverseApi
{
    public const string EventStream = "application/vnd.amazon.eventstream";

    private const byte StringHeader = 7;

    private static readonly object Usage = new { inputTokens = 60, cacheReadInputTokens = 40, outputTokens = 20, totalTokens = 120 };

    public static string Whole(Turn turn)
    {
        object[] calls = turn.Tool is null
            ? []
            : [new { toolUse = new { toolUseId = "t1", name = turn.Tool, input = JsonNode.Parse(turn.Arguments) } }];
        var message = new { role = "assistant", content = calls.Prepend(new { text = turn.Text }) };
        return Json.Of(new { output = new { message }, stopReason = Reason(turn), usage = Usage, metrics = new { latencyMs = 1 } });
    }

    public static byte[] Stream(Turn turn) => [.. Events(turn).SelectMany(each => Frame(each.Type, Json.Of(each.Data)))];

    /// <summary>A model's own events, as InvokeModelWithResponseStream carries them.</summary>
    public static byte[] Chunks(IEnumerable<string> events) =>
        [.. events.SelectMany(data => Frame("chunk", Json.Of(new { bytes = Encoding.UTF8.GetBytes(data), p = "abc" })))];

    private static string Reason(Turn turn) => turn.Tool is null ? "end_turn" : "tool_use";

    private static IEnumerable<(string Type, object Data)> Events(Turn turn)
    {
        yield return ("messageStart", new { role = "assistant" });
        foreach (var text in turn.Deltas)
        {
            yield return ("contentBlockDelta", new { contentBlockIndex = 0, delta = new { text } });
        }

        yield return ("contentBlockStop", new { contentBlockIndex = 0 });
        if (turn.Tool is not null)
        {
            yield return ("contentBlockStart", new { contentBlockIndex = 1, start = new { toolUse = new { toolUseId = "t1", name = turn.Tool } } });
            foreach (var input in turn.Fragments)
            {
                yield return ("contentBlockDelta", new { contentBlockIndex = 1, delta = new { toolUse = new { input } } });
            }

            yield return ("contentBlockStop", new { contentBlockIndex = 1 });
        }

        yield return ("messageStop", new { stopReason = Reason(turn) });
        yield return ("metadata", new { usage = Usage, metrics = new { latencyMs = 1 } });
    }

    private static byte[] Frame(string type, string json)
    {
        static byte[] Number(long value) => [.. BitConverter.GetBytes((uint)value).Reverse()];
        static byte[] Sealed(byte[] bytes) => [.. bytes, .. Number(Crc32.HashToUInt32(bytes))];
        static byte[] Header(string name, string value) =>
            [(byte)name.Length, .. Encoding.UTF8.GetBytes(name), StringHeader, 0, (byte)value.Length, .. Encoding.UTF8.GetBytes(value)];

        byte[] headers = [.. Header(":event-type", type), .. Header(":content-type", "application/json"), .. Header(":message-type", "event")];
        var payload = Encoding.UTF8.GetBytes(json);
        return Sealed([.. Sealed([.. Number(headers.Length + payload.Length + 16), .. Number(headers.Length)]), .. headers, .. payload]);
    }
}
