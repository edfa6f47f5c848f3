using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Rein.Policy.Cel.Functions;
using Rein.Policy.Json;
using Rein.Policy.Rules;
using Rein.Policy.Scanning;

namespace Rein.Policy.Auditing;

/// <summary>Writes the start of a call's params. Strings are scrubbed before the cut, which could disguise half a key.</summary>
public static partial class ParamsSummary
{
    private const int MaxCodePoints = 256;

    /// <summary>The params as JSON with no key or password in it. If it is cut at that many code points, it ends in <c>...</c>.</summary>
    public static string Of(JsonElement parameters, int maxCodePoints) => Of(parameters, edits: null, maxCodePoints);

    /// <summary>The same for a call, or one param of it, without the text that any rule redacts, even if the call was denied.</summary>
    public static string Of(Call call, Evaluation evaluation, string? param, int maxCodePoints)
    {
        var hidden = new EditedParams(call.Params, call.Secrets);
        foreach (var rule in evaluation.Redactions)
        {
            hidden.TryRedact(rule);
        }

        if (param is null)
        {
            return Of(call.Params, hidden.Texts, maxCodePoints);
        }

        return Of(JsonText.TryGetMember(call.Params, param, out var value) ? value : default, hidden.Texts.Find(param), maxCodePoints);
    }

    internal static string Of(JsonElement parameters, TextEdits? edits, int limit = MaxCodePoints)
    {
        var output = new StringBuilder();
        Write(output, key: null, parameters, edits, limit);
        var text = output.ToString();
        return CodePoints.OffsetOf(text, limit) is { } cut && cut < text.Length ? $"{text[..cut]}..." : text;
    }

    /// <summary>A password has no format, so the name of its field is all there is to go by.</summary>
    internal static string Scrub(string? key, string text) =>
        key is not null && SecretName().IsMatch(key) ? "[REDACTED]" : SecretScanner.Redact(text);

    private static void Write(StringBuilder output, string? key, JsonElement element, TextEdits? edits, int limit)
    {
        var enoughUnits = (2 * limit) + 2;
        switch (element.ValueKind)
        {
            case JsonValueKind.Object:
                output.Append('{');
                foreach (var (index, member) in element.EnumerateObject().Index().TakeWhile(_ => output.Length < enoughUnits))
                {
                    var name = JsonText.NameOf(member);
                    output.Append(index > 0 ? "," : "").Append(Quote(SecretScanner.Redact(name), limit)).Append(':');
                    Write(output, name, member.Value, edits?.Find(name), limit);
                }

                output.Append('}');
                break;

            case JsonValueKind.Array:
                output.Append('[');
                foreach (var (index, item) in element.EnumerateArray().Index().TakeWhile(_ => output.Length < enoughUnits))
                {
                    Write(output.Append(index > 0 ? "," : ""), key, item, edits?.Find(index), limit);
                }

                output.Append(']');
                break;

            case JsonValueKind.String:
                output.Append(Quote(Scrub(key, edits?.Text ?? JsonText.Of(element)), limit));
                break;

            default:
                output.Append(element.ValueKind == JsonValueKind.Undefined ? "{}" : element.GetRawText());
                break;
        }
    }

    private static string Quote(string text, int limit) => JsonText.Quote(text[..(CodePoints.OffsetOf(text, limit) ?? text.Length)]);

    [GeneratedRegex("(?:passw(?:or)?d|passphrase|secret|token|(?:api|access|account|private|secret)[_-]?key|authorization|cookie)$",
        RegexOptions.IgnoreCase)]
    private static partial Regex SecretName();
}
