using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Rein.Harness.Overhead;

/// <summary>What the client sends and the mock provider answers, in the format of OpenAI's chat completions.</summary>
internal static class Calls
{
    public const string Path = "/v1/chat/completions";
    public const string Key = "the-key-that-only-the-sidecar-holds";

    /// <summary>What <see cref="Usage"/> comes to at the manifests' prices.</summary>
    public const decimal CostUsd = 0.0003m;

    public const string Usage = """{"prompt_tokens":220,"completion_tokens":40,"total_tokens":260}""";

    private const int FileLength = 4000;

    private static readonly JsonSerializerOptions AsSdksWrite = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <summary>Has a text and a tool call, so that the rules on both are evaluated.</summary>
    public static string Reply { get; } = Write(new JsonObject
    {
        ["id"] = "chatcmpl-1",
        ["object"] = "chat.completion",
        ["created"] = 1_700_000_000,
        ["model"] = "bench-model",
        ["choices"] = new JsonArray(new JsonObject
        {
            ["index"] = 0,
            ["message"] = ToolCall(0, "bash", """{"command":"make test","cwd":"/srv/shop","timeout":120,"tags":["ci"]}"""),
            ["finish_reason"] = "tool_calls",
        }),
        ["usage"] = JsonNode.Parse(Usage),
    });

    /// <summary>A chat call of about 1 KB.</summary>
    public static string Small(bool streams = false) => Request(Opening(), streams);

    /// <summary>A coding agent's history. Its tool results are the sidecar's own source, 4 KB at a time.</summary>
    public static string Conversation(int bytes)
    {
        var files = Directory.GetFiles("sidecar", "*.cs", SearchOption.AllDirectories).Order(StringComparer.Ordinal);
        var pieces = string.Concat(files.Select(File.ReadAllText)).Chunk(FileLength).Select(piece => new string(piece)).ToList();
        var messages = Opening();
        for (var (turn, size) = (0, 0); size < bytes; turn++)
        {
            var call = ToolCall(turn, "read_file", $$"""{"path":"src/part{{turn}}.cs"}""");
            var result = new JsonObject { ["role"] = "tool", ["tool_call_id"] = $"call_{turn}", ["content"] = pieces[turn % pieces.Count] };
            size += Write(call).Length + Write(result).Length;
            messages.Add(call);
            messages.Add(result);
        }

        return Request(messages, streams: false);
    }

    public static string OneText(int bytes)
    {
        var text = string.Concat(Enumerable.Repeat("A line of a Build Log.\n", bytes / 24));
        return Request([new JsonObject { ["role"] = "tool", ["tool_call_id"] = "call_0", ["content"] = text }], streams: false);
    }

    /// <summary>Its index is several times its own size.</summary>
    public static string TokenIds(int bytes) =>
        $$"""{"model":"bench-model","max_tokens":256,"prompt":[{{string.Join(',', Enumerable.Repeat(1234, bytes / 5))}}]}""";

    private static JsonArray Opening() =>
    [
        new JsonObject
        {
            ["role"] = "system",
            ["content"] = "You look after the build of an online shop. Work in small steps, run the tests after each one, and say what you "
                + "changed and why. Ask before you touch anything that customers can see. Keep your answers short, and quote the output "
                + "of a command only where it explains a failure.",
        },
        new JsonObject
        {
            ["role"] = "user",
            ["content"] = "Since Tuesday the nightly build has failed about one time in three, always in the checkout suite. The log says that "
                + "the basket total was 41.99 where 42.00 was expected, so I suspect rounding, but nobody has changed the pricing code for "
                + "months. We did move the tax tables to a new service last week, and the tests now fetch them at the start.\n\nCould you "
                + "run the suite a few times, find out whether the order of the line items matters, and suggest a fix? If it turns out to "
                + "be the tax service, write up what you found so that I can pass it on to the team that owns it. There is no hurry, but I "
                + "would like to have it settled before the release on Friday.",
        },
    ];

    private static JsonObject ToolCall(int turn, string name, string arguments) => new()
    {
        ["role"] = "assistant",
        ["content"] = "I will check that next, and then tell you what it shows.",
        ["tool_calls"] = new JsonArray(new JsonObject
        {
            ["id"] = $"call_{turn}",
            ["type"] = "function",
            ["function"] = new JsonObject { ["name"] = name, ["arguments"] = arguments },
        }),
    };

    private static string Request(JsonArray messages, bool streams) =>
        Write(new JsonObject { ["model"] = "bench-model", ["max_tokens"] = 256, ["stream"] = streams, ["messages"] = messages });

    public static string Write(JsonNode node) => node.ToJsonString(AsSdksWrite);
}
