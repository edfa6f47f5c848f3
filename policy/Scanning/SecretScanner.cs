using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;

namespace Rein.Policy.Scanning;

/// <summary>Finds API keys, tokens, private keys and passwords in text, in time linear in its length.</summary>
public static partial class SecretScanner
{
    private const int MinRepeatLength = 16;
    private const int MaxRepeatsSought = 64;
    private const int MaxLabelledLength = 4200;

    /// <summary>The kinds that go by a label or a shape alone. What is encoded is often a token's own inside, so they are not sought there.</summary>
    private static readonly string[] Guesses = ["generic-api-key", "url-password", "authorization-header", "jwt"];

    private static readonly KeywordFilter Filter = new(SecretFormats.All);

    /// <summary>The name of every kind of secret that can be found.</summary>
    public static IReadOnlyList<string> Kinds { get; } = [.. SecretFormats.All.Select(format => format.Kind).Distinct()];

    /// <summary>The secrets in a text, in order and without overlaps. A clean text allocates nothing.</summary>
    public static IReadOnlyList<Finding> Scan(ReadOnlySpan<char> text) => Scan(text, key: null, SecretHints.None);

    /// <summary>The secrets in a value of JSON or of a form, whose key may be all that names one.</summary>
    public static IReadOnlyList<Finding> ScanValue(string key, ReadOnlySpan<char> text) => Scan(text, key, SecretHints.None);

    /// <summary>Replaces each secret with <c>[REDACTED:kind]</c> and keeps the rest. Redacting the result changes nothing.</summary>
    public static string Redact(string text) => Findings.Redact(text, current => Scan(current));

    internal static string Redact(string text, string? key, SecretHints hints) => Findings.Redact(text, current => Scan(current, key, hints));

    internal static IReadOnlyList<Finding> Scan(ReadOnlySpan<char> text, string? key, SecretHints hints)
    {
        var isExpected = hints.Expects(text);
        var findings = isExpected ? null : ScanFormats(text);
        AddKnown(text, hints, ref findings);
        if (findings is null && !isExpected && key is not null)
        {
            findings = ScanLabelled(key, text);
        }

        foreach (var run in CollectionsMarshal.AsSpan(EncodedRuns.In(text)))
        {
            var decoded = isExpected ? null : ScanFormats(run.Text)?.FindAll(finding => !Guesses.Contains(finding.Kind));
            AddKnown(run.Text, hints, ref decoded);
            foreach (var finding in CollectionsMarshal.AsSpan(decoded))
            {
                (findings ??= []).Add(run.Locate(finding));
            }
        }

        return findings is null ? Array.Empty<Finding>() : Findings.Merge(findings);
    }

    /// <summary>Whether a key could be a label. Reading keys costs more than scanning, so most are never decoded.</summary>
    internal static bool MayLabel(int valueLength) => valueLength is >= MinRepeatLength and <= MaxLabelledLength;

    internal static bool IsLabel(string key) => Label().IsMatch(key);

    /// <summary>Tells from a key as it is written in JSON. Nearly all are plain, and end in no word of <see cref="Label"/>.</summary>
    internal static bool MayBeLabel(ReadOnlySpan<byte> key) =>
        key is not [.., _, _] || key.Contains((byte)'\\') || !Ascii.IsValid(key)
        || ((char)(key[^2] | ' '), (char)(key[^1] | ' ')) is ('e', 'y' or 't' or 'n') or ('r', 'd') or ('o', 'n');

    private static List<Finding>? ScanFormats(ReadOnlySpan<char> text)
    {
        if (Filter.Scan(text) is not { } found)
        {
            return null;
        }

        var findings = new List<Finding>();
        foreach (var (finding, _) in found.OrderBy(each => each.Rank))
        {
            findings.AddRange(Harmless.Is(text, finding) ? [] : [finding]);
        }

        findings = Findings.Merge(findings);
        AddRepeats(text, findings);
        return findings is [] ? null : findings;
    }

    /// <summary>Reads the pair as it would be written out, so that JSON and the text of that JSON have the same secrets.</summary>
    private static List<Finding>? ScanLabelled(string key, ReadOnlySpan<char> text)
    {
        if (!MayLabel(text.Length) || !Label().IsMatch(key))
        {
            return null;
        }

        var label = $"{key}: ";
        var findings = ScanFormats($"{label}{text}")?.FindAll(finding => finding.Offset >= label.Length);
        return findings is null or [] ? null : findings.ConvertAll(finding => finding with { Offset = finding.Offset - label.Length });
    }

    private static void AddKnown(ReadOnlySpan<char> text, SecretHints hints, ref List<Finding>? findings)
    {
        for (var index = 0; index < hints.Known.Count; index++)
        {
            var known = hints.Known[index];
            for (var offset = 0; known.Text.Length >= KnownSecret.MinLength && text[offset..].IndexOf(known.Text) is >= 0 and var distance;)
            {
                (findings ??= []).Add(new Finding(offset + distance, known.Text.Length, known.Kind));
                offset += distance + known.Text.Length;
            }
        }
    }

    [GeneratedRegex("(key|secret|token|password|authorization)$", RegexOptions.IgnoreCase | RegexOptions.RightToLeft)]
    private static partial Regex Label();

    /// <summary>A secret that was recognised by its label is just as secret where it appears again without one.</summary>
    private static void AddRepeats(ReadOnlySpan<char> text, List<Finding> findings)
    {
        var sought = new HashSet<string>();
        foreach (var finding in findings.FindAll(finding => finding.Length >= MinRepeatLength))
        {
            var secret = text.Slice(finding.Offset, finding.Length);
            if (sought.Count == MaxRepeatsSought || !sought.Add(secret.ToString()))
            {
                continue;
            }

            for (var offset = 0; text[offset..].IndexOf(secret) is >= 0 and var distance; offset += distance + secret.Length)
            {
                findings.Add(finding with { Offset = offset + distance });
            }
        }
    }
}
