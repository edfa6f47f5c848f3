using System.Buffers;
using System.Security.Cryptography;
using System.Text.Json;

namespace Rein.Common.Connectors;

/// <summary>What an MCP tool tells a model about itself, in a form that can be pinned.</summary>
/// <param name="Description">Covers its title and description.</param>
/// <param name="Schema">Covers its input and output schemas, whose own descriptions a model also reads.</param>
public sealed record ToolDigest(string Description, string Schema)
{
    private const string Prefix = "sha256:";

    public static ToolDigest Of(JsonElement tool) => new(Digest(tool, "title", "description"), Digest(tool, "inputSchema", "outputSchema"));

    public static bool IsDigest(string text) =>
        text.StartsWith(Prefix, StringComparison.Ordinal) && text[Prefix.Length..] is { Length: 64 } hex && hex.All(char.IsAsciiHexDigitLower);

    private static string Digest(JsonElement tool, params string[] fields)
    {
        var canonical = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(canonical))
        {
            writer.WriteStartArray();
            Array.ForEach(fields, name => Write(tool.TryGetProperty(name, out var value) ? value : default, writer));
            writer.WriteEndArray();
        }

        return Prefix + Convert.ToHexStringLower(SHA256.HashData(canonical.WrittenSpan));
    }

    /// <summary>The order of keys, white space and escapes mean nothing.</summary>
    private static void Write(JsonElement value, Utf8JsonWriter writer)
    {
        switch (value.ValueKind)
        {
            case JsonValueKind.Object:
                writer.WriteStartObject();
                foreach (var member in value.EnumerateObject().OrderBy(member => member.Name, StringComparer.Ordinal))
                {
                    writer.WritePropertyName(member.Name);
                    Write(member.Value, writer);
                }

                writer.WriteEndObject();
                break;
            case JsonValueKind.Array:
                writer.WriteStartArray();
                value.EnumerateArray().ToList().ForEach(item => Write(item, writer));
                writer.WriteEndArray();
                break;
            case JsonValueKind.Undefined:
                writer.WriteNullValue();
                break;
            default:
                value.WriteTo(writer);
                break;
        }
    }
}
