using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Rein.Common.Hosts;

namespace Rein.Sidecar.Io.Network;

/// <summary>Resolves permitted names, so that the addresses judged are the addresses connected to.</summary>
internal sealed class NameResolver(UpstreamNetwork network, TimeProvider time)
{
    private const int Capacity = 4096;

    private static readonly TimeSpan Lifetime = TimeSpan.FromSeconds(5);

    private readonly ConcurrentDictionary<HostName, Entry> _cache = new();

    /// <summary>Gives no addresses for a name that does not resolve.</summary>
    public async ValueTask<IPAddress[]> ResolveAsync(HostName host, CancellationToken cancellationToken)
    {
        if (host.Address is { } address)
        {
            return [address];
        }

        if (!_cache.TryGetValue(host, out var entry) || time.GetElapsedTime(entry.Created) > Lifetime)
        {
            if (_cache.Count >= Capacity)
            {
                _cache.Clear();
            }

            entry = _cache[host] = new Entry(LookUpAsync(host), time.GetTimestamp());
        }

        var addresses = await entry.Addresses.WaitAsync(cancellationToken);
        if (addresses.Length == 0)
        {
            _cache.TryRemove(KeyValuePair.Create(host, entry));
        }

        return addresses;
    }

    private async Task<IPAddress[]> LookUpAsync(HostName host)
    {
        try
        {
            return [.. (await network.LookUpAsync(host.Text)).Select(address => HostName.Of(address).Address!).Distinct()];
        }
        catch (SocketException)
        {
            return [];
        }
    }

    private sealed record Entry(Task<IPAddress[]> Addresses, long Created);
}
