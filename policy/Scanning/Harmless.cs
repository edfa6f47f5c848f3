using System.Buffers;
using System.Text.RegularExpressions;

namespace Rein.Policy.Scanning;

/// <summary>What has the shape of a secret, and by its surroundings is none or is meant to be there.</summary>
internal static partial class Harmless
{
    /// <summary>No key is written with this much unbroken base64 around it. In an image, such shapes occur by chance.</summary>
    private const int MediaLength = 512;

    private static readonly SearchValues<char> MediaCharacters =
        SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/-_\r\n\\");

    public static bool Is(ReadOnlySpan<char> text, Finding finding) =>
        IsInMedia(text, finding) || SignedUrls.Holds(text, finding) || (finding.Kind == "url-password" && IsExample(text, finding));

    public static bool IsInMedia(ReadOnlySpan<char> text, Finding finding)
    {
        var before = text[Math.Max(0, finding.Offset - MediaLength)..finding.Offset];
        var after = text[finding.End..Math.Min(text.Length, finding.End + MediaLength)];
        before = before[(before.LastIndexOfAnyExcept(MediaCharacters) + 1)..];
        after = after.IndexOfAnyExcept(MediaCharacters) is >= 0 and var end ? after[..end] : after;

        // A list of keys has a line for each. Media has none, or lines of one length, and a chance match seldom fills one.
        var standsAlone = before is [] or [.., '\n'] or [.., '\\', 'n'] && after is [] or ['\r' or '\n' or '\\', ..];
        var isLabelled = before is [] && finding.Offset > 0 && text[finding.Offset - 1] != ',';
        var longer = before.Length > after.Length ? before : after;
        return before.Length + after.Length >= MediaLength && !standsAlone && !isLabelled
            && !text.Slice(finding.Offset, finding.Length).ContainsAnyExcept(MediaCharacters)
            && (Randomness.IsLikely(longer) || longer.Contains("AAAA", StringComparison.Ordinal));
    }

    /// <summary>A stand-in from a manual, or a simple password for a server on this machine or at a name kept for examples.</summary>
    private static bool IsExample(ReadOnlySpan<char> text, Finding finding)
    {
        var password = text.Slice(finding.Offset, finding.Length);
        var isSimple = SimplePassword().IsMatch(password) && (Wording.IsMostlyWords(password.TrimEnd("0123456789!")) || password.Length <= 4);
        return StandIn().IsMatch(password) || (isSimple && ExampleHost().IsMatch(text[finding.End..]));
    }

    [GeneratedRegex(@"\A((your|my|the|some|db|user|proxy|example|test)[-_]?)?(pass(word|wd|phrase)?|pwd?|secret|token|api[-_]?key)([-_]?here)?\z"
        + @"|\A(x+|\.+|foo|bar|change[-_]?me|redacted)\z", RegexOptions.IgnoreCase)]
    private static partial Regex StandIn();

    [GeneratedRegex(@"\A[A-Z]?[a-z_:@%-]*([A-Z][a-z]{2,})*[0-9]{0,4}!?\z")]
    private static partial Regex SimplePassword();

    [GeneratedRegex(@"\A@(127\.0\.0\.1|0\.0\.0\.0|\[::1\]|localhost|host(name)?|server|db|host\.docker\.internal"
        + @"|([a-z0-9-]{1,63}\.){0,4}(example\.(com|org|net)|example|test|invalid|localhost))(?![\w.-])", RegexOptions.IgnoreCase)]
    private static partial Regex ExampleHost();
}
