using System.Text.Json;
using Rein.Policy.Scanning;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Capacity;

namespace Rein.Sidecar.Governance.Calls;

/// <summary>Several strings of a body that rules see as one, joined by newlines.</summary>
internal static class JoinedText
{
    private const int MaxLabelledLength = 8 * 1024;

    /// <summary>Each is one more pass over the text.</summary>
    private const int MaxLabelled = 256;

    public static Operation AddJoined(this Operation operation, string field, IReadOnlyList<JsonElement> parts, JsonBody body)
    {
        if (parts is [var only])
        {
            return operation.Add(field, only, body);
        }

        using var room = CopyBudget.Shared.Reserve(parts.Sum(part => (long)part.Raw.Length));
        string[] texts = [.. parts.Select(body.CurrentText)];
        return operation.Add(field, string.Join('\n', texts), mutations =>
        {
            foreach (var (index, text) in Split(mutations[^1].Replaced, texts).Index().Where(part => part.Item != texts[part.Index]))
            {
                body.Replace(parts[index], text);
            }

            return true;
        });
    }

    /// <summary>The values in structured content that their keys show to be secrets.</summary>
    public static IEnumerable<KnownSecret> LabelledIn(JsonElement value, string? key = null) => value.ValueKind switch
    {
        JsonValueKind.String when key is not null && value.Text is { Length: <= MaxLabelledLength } text =>
            SecretScanner.ScanValue(key, text).Select(found => new KnownSecret(text.Substring(found.Offset, found.Length), found.Kind)),
        JsonValueKind.Array => value.EnumerateArray().SelectMany(item => LabelledIn(item)).Take(MaxLabelled),
        JsonValueKind.Object => value.EnumerateObject().SelectMany(member => LabelledIn(member.Value, member.Name)).Take(MaxLabelled),
        _ => [],
    };

    /// <summary>Every string in a value, however deep.</summary>
    public static IEnumerable<JsonElement> StringsIn(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.String => [value],
        JsonValueKind.Array => value.EnumerateArray().SelectMany(StringsIn),
        JsonValueKind.Object => value.EnumerateObject().SelectMany(member => StringsIn(member.Value)),
        _ => [],
    };

    /// <summary>Shares redacted text out again. Unchanged parts at either end stay as they are, and the rest divide by their lines.</summary>
    private static string[] Split(string joined, string[] originals)
    {
        var lines = joined.Split('\n').AsSpan();
        var parts = (string[])originals.Clone();
        var last = originals.Length - 1;
        while (last > 0 && originals[last].Split('\n') is var tail && lines.Length > tail.Length && lines.EndsWith(tail))
        {
            lines = lines[..^tail.Length];
            last--;
        }

        for (var index = 0; index <= last; index++)
        {
            // Providers refuse an empty text block, so each later part is left a line while there are enough.
            var spare = Math.Max(Math.Min(1, lines.Length), lines.Length - (last - index));
            var count = index == last ? lines.Length : Math.Min(originals[index].Count('\n') + 1, spare);
            parts[index] = string.Join('\n', lines[..count]);
            lines = lines[count..];
        }

        return parts;
    }
}
