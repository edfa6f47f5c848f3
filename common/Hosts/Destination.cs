using System.Diagnostics.CodeAnalysis;
using System.Globalization;

namespace Rein.Common.Hosts;

/// <summary>A normalised host and a port.</summary>
public sealed record Destination(HostName Host, int Port)
{
    public const int HttpPort = 80;
    public const int HttpsPort = 443;

    public static int DefaultPort(bool tls) => tls ? HttpsPort : HttpPort;

    /// <summary>Reads <c>host</c> or <c>host:port</c>, as in a Host header or a CONNECT line.</summary>
    public static bool TryParse(ReadOnlySpan<char> authority, int defaultPort, [NotNullWhen(true)] out Destination? destination)
    {
        destination = null;
        if (!TrySplit(authority, out var hostText, out var port) || !HostName.TryParse(hostText, out var host))
        {
            return false;
        }

        destination = new Destination(host, port ?? defaultPort);
        return true;
    }

    /// <summary>Separates an optional port from a host. A bare IPv6 address has no port.</summary>
    public static bool TrySplit(ReadOnlySpan<char> authority, out ReadOnlySpan<char> host, out int? port)
    {
        host = authority;
        port = null;

        var colon = authority.LastIndexOf(':');
        var hasPort = colon > 0 && (authority[colon - 1] == ']' || authority.IndexOf(':') == colon);
        if (!hasPort)
        {
            return true;
        }

        if (!ushort.TryParse(authority[(colon + 1)..], NumberStyles.None, CultureInfo.InvariantCulture, out var number) || number == 0)
        {
            return false;
        }

        host = authority[..colon];
        port = number;
        return true;
    }

    public override string ToString() => $"{Host.UrlText}:{Port}";
}
