using System.Buffers;
using System.Text.RegularExpressions;

namespace Rein.Policy.Scanning;

/// <summary>Finds email addresses, phone numbers, payment cards, IBANs and US social security numbers, in linear time.</summary>
public static partial class PersonalDataScanner
{
    private const int MaxMailboxLength = 64;

    /// <summary>An IBAN goes first because its digits can also pass as a card number.</summary>
    private static readonly Detector[] Detectors =
    [
        new("iban", IbanCandidate(), (text, match) => Prefix(match, AccountNumbers.IbanLength(text[match]))),
        new("payment-card", CardCandidate(), AsCard),
        new("us-ssn", SocialSecurityNumber(), (_, match) => match),
        new("phone", Phone(), (_, match) => match),
        new("email", EmailDomain(), WithMailbox),
    ];

    private static readonly SearchValues<char> HexDigits = SearchValues.Create("0123456789ABCDEFabcdef");
    private static readonly SearchValues<char> MailboxPunctuation = SearchValues.Create("._%+-'");

    /// <summary>Turns a match into the item's true extent, or rejects it with null.</summary>
    private delegate Range? Confirm(ReadOnlySpan<char> text, Range match);

    /// <summary>The name of every kind of personal data that can be found.</summary>
    public static IReadOnlyList<string> Kinds { get; } = [.. Detectors.Select(detector => detector.Kind)];

    /// <summary>The items in a text, in order and without overlaps.</summary>
    /// <param name="text">The text to scan.</param>
    /// <param name="kinds">Which of <see cref="Kinds"/> to look for. The default is all of them.</param>
    public static IReadOnlyList<Finding> Scan(ReadOnlySpan<char> text, IReadOnlyCollection<string>? kinds = null)
    {
        List<Finding>? found = null;
        foreach (var (kind, pattern, confirm) in Detectors)
        {
            var offset = 0;
            while (kinds?.Contains(kind) != false && NextMatch(pattern, text, offset) is { } match)
            {
                // A candidate can run on into the next item, so the search resumes where the item ends, not where the match does.
                offset = match.Start.Value + 1;
                if (confirm(text, match) is { } item && Findings.IsWordStart(text, item.Start.Value))
                {
                    var finding = new Finding(item.Start.Value, text[item].Length, kind);
                    (found ??= []).AddRange(Harmless.IsInMedia(text, finding) ? [] : [finding]);
                    offset = item.End.Value;
                }
            }
        }

        return found is null ? Array.Empty<Finding>() : Findings.Merge(found);
    }

    /// <summary>Replaces each item with <c>[REDACTED:kind]</c> and keeps the rest. Redacting the result changes nothing.</summary>
    public static string Redact(string text, IReadOnlyCollection<string>? kinds = null) =>
        Findings.Redact(text, current => Scan(current, kinds));

    private static Range? NextMatch(Regex pattern, ReadOnlySpan<char> text, int offset)
    {
        var matches = pattern.EnumerateMatches(text, offset);
        return matches.MoveNext() ? matches.Current.Index..(matches.Current.Index + matches.Current.Length) : null;
    }

    private static Range? Prefix(Range match, int length) => length > 0 ? match.Start..(match.Start.Value + length) : null;

    /// <summary>Four groups with a like group on each side are a part of a table or a hex dump.</summary>
    private static Range? AsCard(ReadOnlySpan<char> text, Range match)
    {
        var card = Prefix(match, AccountNumbers.CardLength(text[match]));
        var isInRow = card is { } found
            && text[found].Contains(' ')
            && text[..found.Start] is [.., _, _, _, _, ' '] before
            && text[found.End..] is [' ', _, _, _, _, ..] after
            && !before[^5..^1].ContainsAnyExcept(HexDigits)
            && !after[1..5].ContainsAnyExcept(HexDigits);
        return isInRow ? null : card;
    }

    /// <summary>Searching for '@' and walking back is far quicker than trying every word as the start of an address.</summary>
    private static Range? WithMailbox(ReadOnlySpan<char> text, Range domain)
    {
        var at = domain.Start.Value;
        var start = at;
        while (start > 0 && at - start < MaxMailboxLength && IsMailboxCharacter(text[start - 1]) && text[..start] is not [.., '\\', _])
        {
            start--;
        }

        while (start < at && text[start] is '\'' or '.' or '-')
        {
            start++;
        }

        // git@host is an SSH login, and icon@2x.png is a file.
        var isAddress = text[start..at] is not ("" or "git") && text[domain] is not ['@', >= '1' and <= '4', 'x', '.', ..];
        return isAddress ? start..domain.End : null;
    }

    // Only alphabets that put spaces between words: in the others an address directly follows the word before it.
    private static bool IsMailboxCharacter(char unit) =>
        (char.IsLetterOrDigit(unit) && unit < '\u0590') || MailboxPunctuation.Contains(unit);

    [GeneratedRegex(@"@(?:(?>[A-Za-z0-9\u00C0-\u024F-]{1,63})\.){1,8}[A-Za-z]{2,24}(?![A-Za-z0-9(_])")]
    private static partial Regex EmailDomain();

    [GeneratedRegex(@"[A-Z]{2}[0-9]{2}(?: ?[A-Z0-9]){11,30}(?![A-Za-z0-9])")]
    private static partial Regex IbanCandidate();

    [GeneratedRegex(@"[2-6](?<![0-9][-.]?.)[0-9]{3}(?:[ -]?[0-9]){9,15}(?![A-Za-z0-9]|[-.][0-9])")]
    private static partial Regex CardCandidate();

    [GeneratedRegex(@"[0-8](?<![0-9][-.]?.)[0-9]{2}(?<!000|666)-(?!00)[0-9]{2}-(?!0000)[0-9]{4}(?![A-Za-z0-9]|-[0-9])")]
    private static partial Regex SocialSecurityNumber();

    /// <summary>International numbers with a plus sign, and North American ones with punctuation. Bare digits could be anything.</summary>
    [GeneratedRegex(
        """
        (?: \+ (?![0-9]+\.[0-9]+(?![0-9.])) (?![0-9]{4}-[0-9]{2}-[0-9]{2}(?![0-9])) [1-9] (?:[ .-]?\(?[0-9]\)?){8,13} [ .-]?[0-9]
          | \( [2-9][0-9]{2} \) [ ]? [0-9]{3} [ .-] [0-9]{4}
          | (?<![0-9][-.]?) (?:1-)? [2-9][0-9]{2} (?: -[0-9]{3}- | \.[0-9]{3}\. ) [0-9]{4}
        ) (?![A-Za-z0-9]|[-.][0-9])
        """,
        RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Phone();

    private sealed record Detector(string Kind, Regex Pattern, Confirm Confirm);
}
