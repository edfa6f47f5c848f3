using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Rein.Operator.Ledger.Reports;

/// <summary>Text that a record must hold, whatever its case: in one field, or in any value.</summary>
/// <param name="Field">Null for any.</param>
/// <param name="Text">What to find.</param>
/// <param name="IsWhole">Whether it must be all of the value.</param>
internal sealed record SearchTerm(string? Field, string Text, bool IsWhole = false)
{
    public const int MaxLength = 500;

    private static readonly string[] Fields = ["connector", "model", "reason", "host", "trace_id", "tool", "rule", "policy", "path", "operation"];

    /// <summary>The text as the stored JSON spells it. Only its ASCII is sure to be spelt so in every case.</summary>
    public IEnumerable<string> Needles =>
        Regex.Split(Text, @"[^\x20-\x7E]+").Where(part => part.Length > 0).Select(part => JsonEncodedText.Encode(part).Value.ToLowerInvariant());

    /// <summary>Reads words such as <c>refund</c> and <c>model:gpt</c>.</summary>
    public static IEnumerable<SearchTerm> Parse(string words) =>
        words.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word =>
            word.Split(':', 2) is [var field, { Length: > 0 } text] && Fields.Contains(field)
                ? new SearchTerm(field, text)
                : new SearchTerm(null, word));

    public bool IsIn(JsonNode record) => Holds(Field is null ? record : record[Field]);

    private bool Holds(JsonNode? node) => node switch
    {
        JsonObject fields => fields.Any(field => Holds(field.Value)),
        JsonArray items => items.Any(Holds),
        null => false,
        _ when IsWhole => node.ToString().Equals(Text, StringComparison.OrdinalIgnoreCase),
        _ => node.ToString().Contains(Text, StringComparison.OrdinalIgnoreCase),
    };
}
