using System.IO.Enumeration;

namespace Rein.Sidecar.Core.Egress;

/// <summary>A path pattern. <c>*</c> matches within one segment, and a <c>**</c> segment matches any number of segments.</summary>
internal sealed class PathGlob
{
    private const string AnySegments = "**";

    private readonly string[] _literal;
    private readonly string[] _lenient;

    public PathGlob(string pattern)
    {
        var path = new RequestPath(pattern);
        _literal = path.Literal;
        _lenient = path.Lenient;
    }

    /// <summary>Whether the path matches however a server reads it. For allows.</summary>
    public bool SurelyMatches(RequestPath path) =>
        !path.HasDotSegments && Matches(_literal, path.Literal, ignoreCase: false) && Matches(_lenient, path.Lenient, ignoreCase: false);

    /// <summary>Whether some server could read the path as a match. For denies.</summary>
    public bool PossiblyMatches(RequestPath path) =>
        path.HasDotSegments || Matches(_literal, path.Literal, ignoreCase: true) || Matches(_lenient, path.Lenient, ignoreCase: true);

    /// <summary>Whether it spells out a segment after a prefix, other than one such as <c>v1</c> or <c>api</c>.</summary>
    public bool NamesMoreThan(string prefix) => _lenient.Skip(prefix.Count('/'))
        .Any(segment => segment.Trim('*') is not ("" or "api" or "openai" or "v" or ['v', >= '0' and <= '9', ..]));

    private static bool Matches(string[] pattern, string[] segments, bool ignoreCase)
    {
        // Only the latest ** ever needs to take more segments, which keeps this quadratic at worst.
        var next = 0;
        var position = 0;
        var lastAny = -1;
        var takenUpTo = 0;

        while (position < segments.Length)
        {
            if (next < pattern.Length && pattern[next] == AnySegments)
            {
                lastAny = next++;
                takenUpTo = position;
            }
            else if (next < pattern.Length && SegmentMatches(pattern[next], segments[position], ignoreCase))
            {
                next++;
                position++;
            }
            else if (lastAny >= 0)
            {
                next = lastAny + 1;
                position = ++takenUpTo;
            }
            else
            {
                return false;
            }
        }

        return !pattern.AsSpan(next).ContainsAnyExcept(AnySegments);
    }

    private static bool SegmentMatches(string pattern, string segment, bool ignoreCase) =>
        pattern == segment || FileSystemName.MatchesSimpleExpression(pattern, segment, ignoreCase);
}
