using System.Buffers;

namespace Rein.Sidecar.Core.Egress;

/// <summary>
/// A request's path, read in the two ways that servers differ on. An allow must match both readings and a deny either,
/// so no spelling gains anything. The path itself is forwarded as it was sent.
/// </summary>
internal sealed class RequestPath(string raw)
{
    private static readonly SearchValues<char> Special = SearchValues.Create("%\\;\0#");

    private bool? _isPlain;

    /// <summary>True of the usual path, which has one reading and nothing to decode.</summary>
    private bool IsPlain => _isPlain ??= raw is ['/', .., not '/']
        && !raw.AsSpan().ContainsAny(Special)
        && !raw.Contains("//", StringComparison.Ordinal)
        && !raw.Contains("/.", StringComparison.Ordinal);

    /// <summary>Split at literal slashes, then decoded.</summary>
    public string[] Literal => field ??= IsPlain ? raw[1..].Split('/') : [.. raw.Split('/').Skip(1).Select(Uri.UnescapeDataString)];

    /// <summary>Decoded twice, split at either kind of slash, with <c>;parameters</c> and empty segments dropped.</summary>
    public string[] Lenient => IsPlain ? Literal : field ??=
    [
        .. Uri.UnescapeDataString(Uri.UnescapeDataString(raw))
            .Split('/', '\\')
            .Select(segment => segment.Split(';', '\0', '#')[0])
            .Where(segment => segment.Length > 0),
    ];

    /// <summary>With <c>.</c> or <c>..</c> in it, there is no telling where a server will take the path.</summary>
    public bool HasDotSegments => !IsPlain && Lenient.Any(segment => segment is "." or "..");

    /// <summary>The lenient reading with dot segments followed, so that no spelling hides a path from a rule's condition.</summary>
    public string Resolved
    {
        get
        {
            if (IsPlain)
            {
                return raw;
            }

            var kept = new List<string>();
            foreach (var segment in Lenient.Where(segment => segment != "."))
            {
                if (segment != "..")
                {
                    kept.Add(segment);
                }
                else if (kept.Count > 0)
                {
                    kept.RemoveAt(kept.Count - 1);
                }
            }

            return $"/{string.Join('/', kept)}";
        }
    }

    public override string ToString() => raw;
}
