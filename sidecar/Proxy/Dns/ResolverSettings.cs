using System.Net;

namespace Rein.Sidecar.Proxy.Dns;

/// <summary>The pod's resolv.conf.</summary>
internal sealed record ResolverSettings(IReadOnlyList<IPEndPoint> Servers, IReadOnlyList<string> SearchDomains)
{
    private const int DnsPort = 53;
    private const string DotsOption = "ndots:";

    /// <summary>A name with fewer dots than this is tried in the search domains before it is tried as it is.</summary>
    public int Dots { get; init; } = 1;

    /// <summary>
    /// Set on a laptop, where only the system can resolve the names of a VPN or a hosts file. The client gets a placeholder for every
    /// name, and the sidecar resolves it when the client connects.
    /// </summary>
    public bool GivesOnlyPlaceholders { get; init; }

    public static ResolverSettings Parse(string text)
    {
        var servers = new List<IPEndPoint>();
        string[] search = [];
        var dots = 1;
        foreach (var line in text.Split('\n'))
        {
            switch (line.Split([' ', '\t', '\r'], StringSplitOptions.RemoveEmptyEntries))
            {
                case ["nameserver", var server, ..] when IPAddress.TryParse(server, out var address):
                    servers.Add(new IPEndPoint(address, DnsPort));
                    break;

                case ["search" or "domain", .. var domains]:
                    search = [.. domains.Select(domain => domain.TrimEnd('.').ToLowerInvariant()).Where(domain => domain.Length > 0)];
                    break;

                case ["options", .. var options] when Array.FindLast(options, IsDotsOption) is { } option:
                    dots = int.TryParse(option.AsSpan(DotsOption.Length), out var given) ? given : dots;
                    break;
            }
        }

        return new ResolverSettings(servers, search) { Dots = dots };
    }

    private static bool IsDotsOption(string option) => option.StartsWith(DotsOption, StringComparison.Ordinal);
}
