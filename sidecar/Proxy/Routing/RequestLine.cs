namespace Rein.Sidecar.Proxy.Routing;

/// <summary>A request's raw target, split without decoding anything.</summary>
/// <param name="Scheme">Set when the target is a whole URL, as it is for a request sent to a proxy.</param>
/// <param name="Path">Starts with a slash.</param>
/// <param name="Query">With its question mark, or empty.</param>
internal readonly record struct RequestLine(string? Scheme, string Path, string Query)
{
    private const string SchemeSeparator = "://";

    /// <summary>Gives null for <c>*</c> and <c>host:port</c>, which name no resource.</summary>
    public static RequestLine? Parse(string rawTarget)
    {
        string? scheme = null;
        var rest = rawTarget;
        if (!rest.StartsWith('/'))
        {
            var separator = rest.IndexOf(SchemeSeparator, StringComparison.Ordinal);
            if (separator < 0)
            {
                return null;
            }

            scheme = rest[..separator].ToLowerInvariant();
            rest = rest[(separator + SchemeSeparator.Length)..];
            var authorityEnd = rest.AsSpan().IndexOfAny('/', '?');
            rest = authorityEnd < 0 ? "" : rest[authorityEnd..];
        }

        var question = rest.IndexOf('?');
        var path = question < 0 ? rest : rest[..question];
        return new RequestLine(scheme, path.Length == 0 ? "/" : path, question < 0 ? "" : rest[question..]);
    }

    /// <summary>Splits <c>/first/rest</c> into <c>first</c> and <c>/rest</c>.</summary>
    public static (string First, string Remainder) Shift(string path)
    {
        if (path.Length == 0)
        {
            return ("", "");
        }

        var slash = path.IndexOf('/', 1);
        return slash < 0 ? (path[1..], "") : (path[1..slash], path[slash..]);
    }
}
