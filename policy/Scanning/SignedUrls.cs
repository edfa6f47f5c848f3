using System.Buffers;

namespace Rein.Policy.Scanning;

/// <summary>A signed link grants one object for a short time, and works only as it was issued.</summary>
public static class SignedUrls
{
    private const int MaxLength = 16 * 1024;

    private static readonly SearchValues<char> Ends = SearchValues.Create(" \t\r\n\"'<>`");

    /// <summary>Whether a secret of this kind belongs in this parameter of a query.</summary>
    /// <param name="parameter">The parameter's name.</param>
    /// <param name="kind">One of <see cref="SecretScanner.Kinds"/>.</param>
    /// <param name="query">The whole query.</param>
    public static bool Expects(ReadOnlySpan<char> parameter, string kind, ReadOnlySpan<char> query) =>
        (parameter.ToString().ToLowerInvariant(), kind) switch
        {
            ("jwt" or "token" or "tempauth", "jwt" or "generic-api-key") => true,

            // The id of the key that signed it, and that key's session. Neither is of use without the key.
            ("x-amz-credential" or "awsaccesskeyid" or "ossaccesskeyid", "aws-access-token" or "alibaba-access-key-id")
                or ("x-amz-security-token" or "security-token", _) => query.Contains("signature=", StringComparison.OrdinalIgnoreCase),
            _ => false,
        };

    internal static bool Holds(ReadOnlySpan<char> text, Finding finding)
    {
        if (text[..finding.Offset] is not [.. var before, '='])
        {
            return false;
        }

        before = before[Math.Max(0, before.Length - MaxLength)..];
        before = before[(before.LastIndexOfAny(Ends) + 1)..];
        var after = text[finding.End..Math.Min(text.Length, finding.End + MaxLength)];
        after = after.IndexOfAny(Ends) is >= 0 and var end ? after[..end] : after;

        // JSON may write the ampersand as an escape, and HTML as an entity.
        var name = before[(before.LastIndexOfAny("?&;") + 1)..];
        name = name.LastIndexOf(@"\u0026") is >= 0 and var escape ? name[(escape + @"\u0026".Length)..] : name;
        var isInQuery = before.IndexOf("://") is >= 0 and var scheme && before[scheme..].Contains('?');
        return isInQuery && name.Length <= 32 && (Expects(name, finding.Kind, before) || Expects(name, finding.Kind, after));
    }
}
