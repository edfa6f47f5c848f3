using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;

namespace Rein.Harness.Overhead;

/// <summary>A coding agent's requests, turn by turn, as Claude Code writes them for Anthropic's Messages API.</summary>
internal sealed class AgentTurns
{
    public const string Path = "/anthropic/v1/messages";

    /// <summary>It costs what <see cref="Calls.Reply"/> does.</summary>
    public const string Reply = """
        {"id":"msg_1","type":"message","role":"assistant","model":"bench-model","stop_reason":"tool_use","content":[
        {"type":"text","text":"I will check that next."},{"type":"tool_use","id":"toolu_1","name":"bash","input":{"command":"make test"}}],
        "usage":{"input_tokens":220,"output_tokens":40}}
        """;

    private const string Marker = ",\"cache_control\":{\"type\":\"ephemeral\"}";
    private const int PieceLength = 1500;

    private readonly List<(string Command, string Output)> _steps;

    public AgentTurns()
    {
        var runs = System.IO.Path.Combine(Environment.GetEnvironmentVariable("REIN_TEST_CORPORA") ?? "../shared", "agent-runs/runs.jsonl.gz");
        Source = File.Exists(runs) ? "recorded runs" : "the sidecar's source";
        _steps = [.. File.Exists(runs) ? Recorded(runs) : Invented()];
    }

    public string Source { get; }

    /// <summary>How many steps make a conversation of this size.</summary>
    public int StepsIn(int bytes, int first)
    {
        var (steps, size) = (0, 0);
        while (size < bytes)
        {
            size += Encoding.UTF8.GetByteCount(Step(first + steps++, isLatest: false));
        }

        return steps;
    }

    /// <summary>The cache marker is on the latest result, so each turn differs from the last before that one's end.</summary>
    public byte[] Request(int first, int steps)
    {
        var history = Enumerable.Range(first, steps).Select(index => Step(index, isLatest: index == first + steps - 1));
        return Encoding.UTF8.GetBytes($$"""
            {"model":"bench-model","messages":[{"role":"user","content":"Fix the failing test."},{{string.Join(',', history)}}],
            "system":[{"type":"text","text":"You fix bugs in a checkout. Work in small steps."{{Marker}}}],"max_tokens":256}
            """);
    }

    private static string Quote(string text) => Calls.Write(JsonValue.Create(text));

    private static IEnumerable<(string, string)> Recorded(string file)
    {
        using var reader = new StreamReader(new GZipStream(File.OpenRead(file), CompressionMode.Decompress));
        while (reader.ReadLine() is { } line)
        {
            foreach (var step in JsonNode.Parse(line)!["steps"]!.AsArray())
            {
                yield return (Quote((string)step!["command"]!), Quote((string)step["output"]!));
            }
        }
    }

    private static IEnumerable<(string, string)> Invented() =>
        from file in Directory.GetFiles("sidecar", "*.cs", SearchOption.AllDirectories).Order(StringComparer.Ordinal)
        from piece in File.ReadAllText(file).Chunk(PieceLength)
        select (Quote($"cat {file}"), Quote(new string(piece)));

    private string Step(int index, bool isLatest)
    {
        var (id, (command, output)) = ($"toolu_{index:D24}", _steps[index % _steps.Count]);
        return $$$"""{"role":"assistant","content":[{"type":"tool_use","id":"{{{id}}}","name":"bash","input":{"command":{{{command}}}"""
            + "}}]},"
            + $$"""{"role":"user","content":[{"type":"tool_result","tool_use_id":"{{id}}","content":{{output}}{{(isLatest ? Marker : "")}}}]}""";
    }
}
