using System.Net;
using Rein.Common.Hosts;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Core.Egress;

/// <summary>Which <see cref="Reach"/> an address needs.</summary>
internal static class AddressRanges
{
    private static readonly IPNetwork[] Local = Parse(
        "127.0.0.0/8", "0.0.0.0/8", "169.254.0.0/16", "::/127", "fe80::/10",
        // Metadata services outside the link-local range: Alibaba, Azure, and AWS and Google over IPv6.
        "100.100.100.200/32", "168.63.129.16/32", "fd00:ec2::/32", "fd20:ce::254/128");

    private static readonly IPNetwork[] Private = Parse(
        "10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "100.64.0.0/10", "192.0.0.0/24", "198.18.0.0/15", "224.0.0.0/3",
        "fc00::/7", "fec0::/10", "ff00::/8", "::/96", "64:ff9b:1::/48", "2001:2::/48", "2002::/16");

    private static readonly IPNetwork Nat64 = IPNetwork.Parse("64:ff9b::/96");

    public static Reach Needed(IPAddress address)
    {
        if (Nat64.Contains(address))
        {
            address = new IPAddress(address.GetAddressBytes().AsSpan(^4));
        }

        if (Contains(Local, address))
        {
            return Reach.Local;
        }

        return Contains(Private, address) ? Reach.Private : Reach.Public;
    }

    public static Reach GrantedBy(HostPattern pattern)
    {
        if (pattern.Network is { } network)
        {
            // 0.0.0.0/0 contains the metadata address, but nobody writes it to mean that.
            var withinLocal = Local.Any(range => range.PrefixLength <= network.PrefixLength && range.Contains(network.BaseAddress));
            return withinLocal ? Reach.Local : Reach.Private;
        }

        if (pattern.Exact is { } host)
        {
            return host.Address is null ? Reach.Private : Reach.Local;
        }

        return Reach.Public;
    }

    private static bool Contains(IPNetwork[] ranges, IPAddress address)
    {
        foreach (var range in ranges)
        {
            if (range.Contains(address))
            {
                return true;
            }
        }

        return false;
    }

    private static IPNetwork[] Parse(params string[] ranges) => [.. ranges.Select(range => IPNetwork.Parse(range))];
}
