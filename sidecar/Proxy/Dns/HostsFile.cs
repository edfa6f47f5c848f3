using System.Net;

namespace Rein.Sidecar.Proxy.Dns;

/// <summary>The names in a hosts file. The kubelet puts a pod's <c>hostAliases</c> there.</summary>
internal sealed class HostsFile(string text)
{
    private readonly ILookup<string, IPAddress> _addresses = text
        .Split('\n')
        .SelectMany(EntriesOf)
        .ToLookup(entry => entry.Name, entry => entry.Address, StringComparer.OrdinalIgnoreCase);

    public IPAddress[] AddressesOf(string name) => [.. _addresses[name]];

    private static IEnumerable<(string Name, IPAddress Address)> EntriesOf(string line)
    {
        var words = line.Split('#')[0].Split([' ', '\t', '\r'], StringSplitOptions.RemoveEmptyEntries);
        return words is [var first, .. var names] && IPAddress.TryParse(first, out var address)
            ? names.Select(name => (name.TrimEnd('.'), address))
            : [];
    }
}
