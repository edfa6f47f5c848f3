using Rein.Sidecar.Core.Calls;

namespace Rein.Sidecar.Core.Keys;

/// <summary>A key in the form that one upstream takes. A class, not a record, so that printing it shows nothing.</summary>
internal abstract class InjectedKey(HeldValue value, KeyMask mask)
{
    protected const string GoogleKeyHeader = "x-goog-api-key";

    private static readonly string[] ClientKeyHeaders = ["Authorization", "x-api-key", "api-key", GoogleKeyHeader];

    public HeldValue Value => value;

    public string Credential => value.Config.Name;

    /// <summary>The ways in which an upstream may echo the key.</summary>
    public byte[][] Spellings => mask.Spellings;

    /// <summary>Puts the key in place of the client's own authentication.</summary>
    public void Inject(HttpRequestMessage request, Target target)
    {
        foreach (var header in ClientKeyHeaders)
        {
            request.Headers.Remove(header);
        }

        if (value.Config.Exchange is { } exchange)
        {
            request.Headers.Remove(exchange.SubjectHeader);
        }

        Write(request, target);
    }

    /// <summary>The key for a request with another body, which differs only where it is a signature.</summary>
    public virtual InjectedKey For(ReadOnlySpan<byte> body) => this;

    public string Mask(string text) => mask.Apply(text);

    /// <summary>The request's address without some parameters, and with one added. The others keep their order and spelling.</summary>
    protected static Uri Rewrite(Target target, Func<string, bool> isRemoved, string? added = null)
    {
        var pairs = target.Query.Length > 1 ? target.Query[1..].Split('&') : [];
        var kept = pairs.Where(pair => !isRemoved(Uri.UnescapeDataString(pair.Split('=')[0])));
        var query = string.Join('&', added is null ? kept : kept.Append(added));
        return (target with { Query = query.Length > 0 ? $"?{query}" : "" }).ToUri();
    }

    protected abstract void Write(HttpRequestMessage request, Target target);
}

/// <param name="value">The key.</param>
/// <param name="header">The header that carries it.</param>
/// <param name="prefix">Text before it.</param>
/// <param name="sent">The key as it is written, which for Basic is not how it was given.</param>
internal sealed class HeaderKey(HeldValue value, string header, string prefix, string sent) : InjectedKey(value, new KeyMask(value.Text, sent))
{
    private readonly string _headerValue = prefix + sent;

    protected override void Write(HttpRequestMessage request, Target target)
    {
        request.Headers.Remove(header);
        request.Headers.TryAddWithoutValidation(header, _headerValue);

        // Google also takes a key from the query, and prefers that one.
        if (header == GoogleKeyHeader && target.Query.Contains("key=", StringComparison.Ordinal))
        {
            request.RequestUri = Rewrite(target, name => name == "key");
        }
    }
}

/// <summary>Only the upstream's copy of the address gets the key, so rules and records never see it.</summary>
internal sealed class QueryKey(HeldValue value, string parameter) : InjectedKey(value, new KeyMask(value.Text, Uri.EscapeDataString(value.Text)))
{
    private readonly string _pair = $"{Uri.EscapeDataString(parameter)}={Uri.EscapeDataString(value.Text)}";

    protected override void Write(HttpRequestMessage request, Target target) =>
        request.RequestUri = Rewrite(target, name => name == parameter, _pair);
}
