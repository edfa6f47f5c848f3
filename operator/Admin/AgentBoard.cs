using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Xds;
using Rein.Protos;

namespace Rein.Operator.Admin;

/// <summary>Where each agent stands, from this replica's memory alone: neither the ledger nor the leader is asked.</summary>
internal sealed class AgentBoard(IFleet fleet, Distributor distributor, AckTable acks, TimeProvider time)
{
    private static readonly TimeSpan EnforcementTimeout = TimeSpan.FromSeconds(10);

    /// <summary>A pod that goes away settles the matter too, and sends no acknowledgement.</summary>
    private static readonly TimeSpan Recount = TimeSpan.FromMilliseconds(250);

    public AgentView Describe(ObjectKey agent)
    {
        var catalog = distributor.Catalog;
        var state = AgentCompiler.CompileState(catalog, new Subject(agent));
        var pods = fleet.PodsOf(catalog, agent);
        return new AgentView(agent.Name, agent.Namespace, state.Block is null ? AgentView.Active : AgentView.Blocked)
        {
            Reason = state.Block?.Reason is { Length: > 0 } reason ? reason : null,
            BlockedBy = state.Block?.Policy is { Length: > 0 } policy ? policy : null,
            HeldBy = catalog.HolderOf(agent),
            BlockedConnectors = state.BlockedConnectors,
            Pods = pods.Count,
            Processes = fleet.ProcessesOf(agent) is > 0 and var count ? count : null,
            EnforcingPods = pods.Count(pod => pod.IsEnforcing),
            LaggingPods = [.. pods.Where(pod => !pod.IsEnforcing).OrderBy(pod => pod.Name, StringComparer.Ordinal)],
        };
    }

    /// <summary>Gives the pods of these agents once all of them enforce the current config, or when the time for that is up.</summary>
    public async Task<List<PodView>> WaitUntilEnforcedAsync(IReadOnlyList<ObjectKey> agents, CancellationToken cancellationToken)
    {
        var changed = new Mailbox();
        void OnAck(StreamReport report, string? peer) => changed.Ring();
        using var timer = time.CreateTimer(_ => changed.Ring(), null, Recount, Recount);
        var started = time.GetTimestamp();
        acks.Changed += OnAck;
        try
        {
            while (true)
            {
                var pods = agents.SelectMany(agent => fleet.PodsOf(distributor.Catalog, agent)).ToList();
                if (pods.TrueForAll(pod => pod.IsEnforcing) || time.GetElapsedTime(started) >= EnforcementTimeout)
                {
                    return pods;
                }

                await changed.WaitAsync(cancellationToken);
            }
        }
        finally
        {
            acks.Changed -= OnAck;
        }
    }
}
