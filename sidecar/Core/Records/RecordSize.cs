using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Rein.Sidecar.Core.Records;

/// <summary>
/// Keeps a record within what the ledger takes, so that no input can erase its own trace. It works on the finished JSON, in which
/// one character can take six bytes, and so it also covers a field that is added later.
/// </summary>
internal static class RecordSize
{
    /// <summary>The ledger takes 64 KiB.</summary>
    public const int MaxBytes = 32 * 1024;

    private const int FirstTextLimit = 4096;

    /// <summary>Cuts the longest texts, and only as far as it must. The record then says <c>truncated</c>.</summary>
    public static byte[] Fit(byte[] json)
    {
        for (var limit = FirstTextLimit; json.Length > MaxBytes && limit > 0; limit /= 2)
        {
            var record = Cut(JsonNode.Parse(json), limit)!;
            record["truncated"] = true;
            json = Encoding.UTF8.GetBytes(record.ToJsonString());
        }

        return json;
    }

    private static JsonNode? Cut(JsonNode? node, int limit) => node switch
    {
        JsonObject fields => new JsonObject(fields.Select(field => KeyValuePair.Create(field.Key, Cut(field.Value, limit)))),
        JsonArray items => new JsonArray([.. items.Select(item => Cut(item, limit))]),
        JsonValue value when value.GetValueKind() == JsonValueKind.String => Cut(value.GetValue<string>(), limit),
        _ => node?.DeepClone(),
    };

    private static string Cut(string text, int limit)
    {
        var (length, size) = (0, 0);
        foreach (var character in text.EnumerateRunes())
        {
            size += JsonEncodedText.Encode(character.ToString()).EncodedUtf8Bytes.Length;
            if (size > limit)
            {
                break;
            }

            length += character.Utf16SequenceLength;
        }

        return text[..length];
    }
}
