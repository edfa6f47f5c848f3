using System.Runtime.InteropServices;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Rein.Sidecar.Io.Bodies;

/// <summary>Reads JSON of any shape without throwing. What is absent, or of another type, reads as nothing.</summary>
internal static class JsonReading
{
    /// <summary>That of a surrogate pair.</summary>
    private const int LongestEscape = 12;

    private static readonly JsonSerializerOptions Readable = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
    private static readonly JsonElement NoItems = JsonElement.Parse("[]");
    private static readonly JsonElement NoMembers = JsonElement.Parse("{}");

    extension(JsonElement element)
    {
        public bool Exists => element.ValueKind is not (JsonValueKind.Undefined or JsonValueKind.Null);

        public bool IsText => element.ValueKind == JsonValueKind.String;

        public bool IsObject => element.ValueKind == JsonValueKind.Object;

        public bool IsArray => element.ValueKind == JsonValueKind.Array;

        public bool IsTrue => element.ValueKind == JsonValueKind.True;

        /// <summary>The value as it was written.</summary>
        public ReadOnlySpan<byte> Raw => element.ValueKind == JsonValueKind.Undefined ? [] : JsonMarshal.GetRawUtf8Value(element);

        public JsonElement.ArrayEnumerator Items => (element.IsArray ? element : NoItems).EnumerateArray();

        public JsonElement.ObjectEnumerator Members => (element.IsObject ? element : NoMembers).EnumerateObject();

        /// <summary>A count, which is never negative. Some servers write whole numbers as 12.0.</summary>
        public long? Count =>
            element.ValueKind == JsonValueKind.Number && element.TryGetDouble(out var number) && number >= 0
                ? (long)Math.Min(number, int.MaxValue)
                : null;

        public string? Text
        {
            get
            {
                try
                {
                    return element.IsText ? element.GetString() : null;
                }
                catch (InvalidOperationException)
                {
                    // Half a surrogate pair, which JavaScript writes for text cut inside an emoji. Servers accept it.
                    return Regex.Unescape(Encoding.UTF8.GetString(element.Raw[1..^1]));
                }
            }
        }

        public JsonElement Get(string name) => element.IsObject && element.TryGetProperty(name, out var member) ? member : default;

        /// <summary>For the names that every model call is searched for, which it spares converting.</summary>
        public JsonElement Get(ReadOnlySpan<byte> name) => element.IsObject && element.TryGetProperty(name, out var member) ? member : default;

        /// <summary>A copy that outlives its document. Anything but an object gives an empty one.</summary>
        public JsonObject ToObject() => element.IsObject ? JsonObject.Create(element.Clone())! : [];

        public JsonElement Or(JsonElement other) => element.Exists ? element : other;
    }

    public static byte[] ToUtf8(this JsonNode node) => Encoding.UTF8.GetBytes(node.ToJsonString(Readable));

    /// <summary>The text as a JSON string, with its quotes.</summary>
    public static byte[] Quote(string text) => Quote(Encoding.UTF8.GetBytes(text));

    public static byte[] Quote(ReadOnlySpan<byte> utf8)
    {
        // JsonEncodedText would rent six times the text's size.
        var encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping;
        if (encoder.FindFirstCharacterToEncodeUtf8(utf8) < 0)
        {
            return [(byte)'"', .. utf8, (byte)'"'];
        }

        using var escaped = new PooledBuffer();
        while (!utf8.IsEmpty)
        {
            encoder.EncodeUtf8(utf8, escaped.GetSpan(utf8.Length + LongestEscape), out var read, out var written);
            escaped.Advance(written);
            utf8 = utf8[read..];
        }

        return [(byte)'"', .. escaped.Written, (byte)'"'];
    }
}
