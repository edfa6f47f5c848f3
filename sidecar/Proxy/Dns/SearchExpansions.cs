using System.Collections.Concurrent;
using Rein.Common.Hosts;
using Rein.Sidecar.Core.Egress;

namespace Rein.Sidecar.Proxy.Dns;

/// <summary>
/// Tells a name that an app asked for from one that its resolver made by appending a search domain.
/// An expansion must fail, or the resolver would stop there and never ask for the name itself.
/// </summary>
internal sealed class SearchExpansions(ResolverSettings settings, ServiceNames services, TimeProvider time)
{
    private const int Capacity = 1024;

    private static readonly TimeSpan SearchDuration = TimeSpan.FromSeconds(5);

    private readonly ConcurrentDictionary<HostName, long> _searches = new();

    public bool IsExpansion(HostName name)
    {
        // example.com.svc.cluster.local looks just like a Service. It is an expansion if a search for example.com is under way.
        if (services.Shorten(name) is { } stem)
        {
            return _searches.TryGetValue(stem, out var started) && time.GetElapsedTime(started) < SearchDuration;
        }

        var domain = settings.SearchDomains.FirstOrDefault(domain => name.Text.EndsWith($".{domain}", StringComparison.Ordinal));
        if (domain is null)
        {
            return false;
        }

        if (HostName.TryParse(name.Text.AsSpan(..^(domain.Length + 1)), out var sought))
        {
            if (_searches.Count >= Capacity)
            {
                _searches.Clear();
            }

            _searches[sought] = time.GetTimestamp();
        }

        return true;
    }
}
