using System.Text.Json;

namespace Rein.Loopback.Tests.Protocols.Llm.Mocks;

/// <summary>What a mock model says: some text, and perhaps a tool call. It always reports 60 new, 40 cached and 20 output tokens.</summary>
internal sealed record Turn(params string[] Deltas)
{
    public string? Tool { get; init; }

    public string Arguments { get; init; } = "{}";

    public string Text => string.Concat(Deltas);

    /// <summary>The arguments as a stream carries them.</summary>
    public IEnumerable<string> Fragments => Arguments.Chunk(7).Select(chunk => new string(chunk));

    public static Turn Running(string command, string tool = "bash") =>
        new("Let ", "me ", "check. ") { Tool = tool, Arguments = Json.Of(new { command }) };
}

internal static class Json
{
    private static readonly JsonSerializerOptions Plain = new() { Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static string Of(object? value) => JsonSerializer.Serialize(value, Plain);
}
