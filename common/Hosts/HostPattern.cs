using System.Diagnostics.CodeAnalysis;
using System.Net;

namespace Rein.Common.Hosts;

/// <summary>A set of hosts: one host, the subdomains of one (<c>*.example.com</c>), every host (<c>*</c>), or a CIDR.</summary>
public sealed record HostPattern
{
    private const int MappedPrefixLength = 96;

    private HostPattern(string text) => Text = text;

    /// <summary>The canonical spelling.</summary>
    public string Text { get; }

    /// <summary>Set when the pattern is one host.</summary>
    public HostName? Exact { get; private init; }

    /// <summary>Set when the pattern is a CIDR.</summary>
    public IPNetwork? Network { get; private init; }

    public bool IsWildcard => Text.StartsWith('*');

    public static HostPattern Of(HostName host) => new(host.Text) { Exact = host };

    public static HostPattern Parse(string text) =>
        TryParse(text, out var pattern) ? pattern : throw new FormatException($"'{text}' is not a host pattern.");

    public static bool TryParse(ReadOnlySpan<char> text, [NotNullWhen(true)] out HostPattern? pattern)
    {
        pattern = text switch
        {
            "*" => new HostPattern("*"),
            ['*', '.', .. var parent] => ParseSubdomains(parent),
            _ when text.Contains('/') => ParseNetwork(text),
            _ => HostName.TryParse(text, out var host) ? Of(host) : null,
        };
        return pattern is not null;
    }

    /// <summary>Reads a pattern that may end in <c>:port</c>.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, [NotNullWhen(true)] out HostPattern? pattern, out int? port)
    {
        pattern = null;
        return Destination.TrySplit(text, out var host, out port) && TryParse(host, out pattern);
    }

    public bool Matches(HostName host)
    {
        if (Exact is not null)
        {
            return Exact == host;
        }

        if (Network is { } network)
        {
            return host.Address is not null && network.Contains(host.Address);
        }

        return Text == "*" || (host.Address is null && host.Text.AsSpan().EndsWith(Text.AsSpan(1)));
    }

    /// <summary>Whether some host matches both patterns. Neither may be a CIDR.</summary>
    public bool Overlaps(HostPattern other)
    {
        if (Exact is not null)
        {
            return other.Matches(Exact);
        }

        if (other.Exact is not null)
        {
            return Matches(other.Exact);
        }

        return Text.AsSpan().EndsWith(other.Text.AsSpan(1)) || other.Text.AsSpan().EndsWith(Text.AsSpan(1));
    }

    /// <summary>The spelling that <see cref="TryParse(ReadOnlySpan{char}, out HostPattern, out int?)"/> reads back.</summary>
    public string WithPort(int? port) => port is null ? Text : $"{Exact?.UrlText ?? Text}:{port}";

    public override string ToString() => Text;

    private static HostPattern? ParseSubdomains(ReadOnlySpan<char> parent) =>
        HostName.TryParse(parent, out var host) && host.Address is null ? new HostPattern($"*.{host}") : null;

    private static HostPattern? ParseNetwork(ReadOnlySpan<char> text)
    {
        // The framework's parser would also take a zone.
        if (text.Contains('%') || !IPNetwork.TryParse(text, out var network))
        {
            return null;
        }

        if (network.BaseAddress.IsIPv4MappedToIPv6 && network.PrefixLength >= MappedPrefixLength)
        {
            network = new IPNetwork(network.BaseAddress.MapToIPv4(), network.PrefixLength - MappedPrefixLength);
        }

        return new HostPattern(network.ToString()) { Network = network };
    }
}
