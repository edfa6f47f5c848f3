using Rein.Operator.Api;
using Rein.Protos;

namespace Rein.Operator.Xds;

/// <summary>What every open xDS stream has acknowledged, on this replica and its peers. A pod that is not here is unknown.</summary>
internal sealed class AckTable
{
    private readonly Lock _lock = new();
    private readonly Dictionary<ObjectKey, Dictionary<string, Entry>> _byAgent = [];

    /// <summary>Raised for each change, with the peer that it came from, or null for this replica. Handlers must return at once.</summary>
    public event Action<StreamReport, string?>? Changed;

    public static ObjectKey AgentOf(StreamReport report) => new(report.Namespace, report.Agent);

    public void Record(StreamReport report, string? peer = null)
    {
        lock (_lock)
        {
            var agent = AgentOf(report);
            if (!_byAgent.TryGetValue(agent, out var streams))
            {
                streams = _byAgent[agent] = [];
            }

            if (!report.Closed)
            {
                streams[report.Id] = new Entry(report, peer);
            }
            else if (streams.Remove(report.Id) && streams.Count == 0)
            {
                _byAgent.Remove(agent);
            }
        }

        Changed?.Invoke(report, peer);
    }

    /// <summary>Forgets what a peer told us, once we can no longer hear of changes from it.</summary>
    public void Forget(string peer)
    {
        foreach (var report in ReportedBy(peer))
        {
            Record(new StreamReport(report) { Closed = true }, peer);
        }
    }

    public List<StreamReport> ReportedBy(string? peer)
    {
        lock (_lock)
        {
            return [.. _byAgent.Values.SelectMany(streams => streams.Values).Where(entry => entry.Peer == peer).Select(entry => entry.Report)];
        }
    }

    public List<StreamReport> StreamsOf(ObjectKey agent)
    {
        lock (_lock)
        {
            return [.. _byAgent.GetValueOrDefault(agent)?.Values.Select(entry => entry.Report) ?? []];
        }
    }

    private readonly record struct Entry(StreamReport Report, string? Peer);
}
