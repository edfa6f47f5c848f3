using System.Net;
using Rein.Common.Hosts;

namespace Rein.Sidecar.Proxy.Dns;

/// <summary>Looks names up as the C library does, but from files that it was given once. The library reads again what an app can write.</summary>
internal sealed class StubResolver(HostsFile hosts, ResolverSettings settings)
{
    private const int Attempts = 2;
    private const byte TruncatedFlag = 0x02;

    private readonly UpstreamDns _upstream = new(settings);

    /// <summary>Gives no addresses for a name that does not resolve. IPv4 comes first.</summary>
    public async Task<IPAddress[]> LookUpAsync(string name)
    {
        if (hosts.AddressesOf(name) is [_, ..] listed)
        {
            return listed;
        }

        foreach (var candidate in CandidatesFor(name))
        {
            var answers = await Task.WhenAll(AskAsync(candidate, DnsQuery.TypeA), AskAsync(candidate, DnsQuery.TypeAaaa));
            IPAddress[] addresses = [.. answers.SelectMany(answer => answer ?? [])];

            // Servers that are silent about one name would be so about the next.
            if (addresses.Length > 0 || answers.All(answer => answer is null))
            {
                return addresses;
            }
        }

        return [];
    }

    private IEnumerable<HostName> CandidatesFor(string name)
    {
        var expansions = settings.SearchDomains.Select(domain => $"{name}.{domain}");
        foreach (var text in name.Count('.') >= settings.Dots ? expansions.Prepend(name) : expansions.Append(name))
        {
            if (HostName.TryParse(text, out var candidate))
            {
                yield return candidate;
            }
        }
    }

    /// <summary>Gives null if no server answered.</summary>
    private async Task<List<IPAddress>?> AskAsync(HostName name, ushort type)
    {
        var query = DnsQuery.For(name, type);
        for (var attempt = 0; attempt < Attempts; attempt++)
        {
            var response = await _upstream.AskAsync(query, overTcp: false, CancellationToken.None);
            if (response is not null && (response[2] & TruncatedFlag) != 0)
            {
                response = await _upstream.AskAsync(query, overTcp: true, CancellationToken.None);
            }

            if (response is not null)
            {
                return DnsAnswers.Addresses(response, query);
            }
        }

        return null;
    }
}
