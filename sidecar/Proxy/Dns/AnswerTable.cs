using System.Net;
using System.Security.Cryptography;
using System.Text;
using Rein.Common.Hosts;

namespace Rein.Sidecar.Proxy.Dns;

/// <summary>Remembers which names we gave each address for, so that a plain TCP connection can be matched to a name.</summary>
internal sealed class AnswerTable
{
    private const int Capacity = 8192;
    private const int NamesPerAddress = 8;

    private readonly Lock _lock = new();

    // Two generations: when the new one fills, the old one goes. An address that is still in use moves up.
    private Dictionary<IPAddress, HostName[]> _recent = [];
    private Dictionary<IPAddress, HostName[]> _older = [];

    /// <summary>
    /// An address that leads only to the sidecar, in the ranges reserved for benchmarks (RFC 2544 and RFC 5180).
    /// It follows from the name, so a client that keeps it reaches the real host once a Policy allows that.
    /// </summary>
    public static IPAddress PlaceholderFor(HostName name, bool ipv6)
    {
        var hash = SHA256.HashData(Encoding.ASCII.GetBytes(name.Text));
        return ipv6
            ? new IPAddress([0x20, 0x01, 0x00, 0x02, 0x00, 0x00, .. hash.AsSpan(0, 10)])
            : new IPAddress([198, (byte)(18 + (hash[0] & 1)), hash[1], Math.Clamp(hash[2], (byte)1, (byte)254)]);
    }

    public void Add(IPAddress address, HostName name)
    {
        lock (_lock)
        {
            Keep(address, [name, .. Find(address).Where(known => known != name).Take(NamesPerAddress - 1)]);
        }
    }

    /// <summary>Latest first.</summary>
    public IReadOnlyList<HostName> NamesOf(IPAddress address)
    {
        lock (_lock)
        {
            var names = Find(address);
            if (names.Length > 0)
            {
                Keep(address, names);
            }

            return names;
        }
    }

    private HostName[] Find(IPAddress address) => _recent.GetValueOrDefault(address) ?? _older.GetValueOrDefault(address) ?? [];

    private void Keep(IPAddress address, HostName[] names)
    {
        if (_recent.Count >= Capacity)
        {
            _older = _recent;
            _recent = [];
        }

        _recent[address] = names;
    }
}
