using Rein.Common.Hosts;

namespace Rein.Sidecar.Core.Egress;

/// <summary>Makes the short and full names of a cluster's Services one name. Outside a cluster it changes nothing.</summary>
internal sealed class ServiceNames
{
    private readonly string? _namespace;
    private readonly string? _domain;
    private readonly string? _suffix;

    public ServiceNames(string podNamespace, string clusterDomain)
    {
        _namespace = podNamespace;
        _domain = clusterDomain;
        _suffix = $".svc.{clusterDomain}";
    }

    private ServiceNames()
    {
    }

    public static ServiceNames None { get; } = new();

    /// <summary>Expands <c>db</c> and <c>db.shop.svc</c>. It leaves <c>db.shop</c>, which could as well be a public name.</summary>
    public HostName Expand(HostName host)
    {
        if (_suffix is null || host.Address is not null || host.Text == "localhost")
        {
            return host;
        }

        var full = host.Text;
        if (!full.Contains('.'))
        {
            full = $"{full}.{_namespace}{_suffix}";
        }
        else if (full.EndsWith(".svc", StringComparison.Ordinal))
        {
            full = $"{full}.{_domain}";
        }

        return full != host.Text && HostName.TryParse(full, out var expanded) ? expanded : host;
    }

    public HostPattern Expand(HostPattern pattern)
    {
        if (pattern.Exact is { } host)
        {
            return HostPattern.Of(Expand(host));
        }

        var isShort = _suffix is not null && pattern.Text.EndsWith(".svc", StringComparison.Ordinal);
        return isShort ? HostPattern.Parse($"{pattern}.{_domain}") : pattern;
    }

    /// <summary>For two expanded names.</summary>
    public bool AreSame(HostName one, HostName other) => one == other || Shorten(one) == other || Shorten(other) == one;

    /// <summary>Gives <c>db.shop</c> for <c>db.shop.svc.cluster.local</c>, and null for anything but a Service's full name.</summary>
    public HostName? Shorten(HostName host)
    {
        if (_suffix is null || !host.Text.EndsWith(_suffix, StringComparison.Ordinal))
        {
            return null;
        }

        var stem = host.Text.AsSpan(..^_suffix.Length);
        return stem.Count('.') == 1 && HostName.TryParse(stem, out var name) && name.Address is null ? name : null;
    }

    /// <summary>The inverse of <see cref="Shorten"/>.</summary>
    public HostName? Lengthen(HostName host)
    {
        var hasTwoLabels = _suffix is not null && host.Address is null && host.Text.AsSpan().Count('.') == 1;
        return hasTwoLabels && HostName.TryParse(host.Text + _suffix, out var name) ? name : null;
    }
}
