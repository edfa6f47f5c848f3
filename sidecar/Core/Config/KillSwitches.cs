using Rein.Common.Hosts;
using Rein.Protos;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Core.Config;

/// <summary>A compiled <see cref="AgentState"/>.</summary>
internal sealed class KillSwitches
{
    private readonly (EgressMatcher Destination, Refusal Refusal)[] _connectors = [];
    private readonly Dictionary<string, Refusal> _runs = [];

    /// <param name="agent">Its name.</param>
    /// <param name="state">As the operator sent it.</param>
    /// <param name="services">For the names in it.</param>
    /// <param name="soleRun">Set if all that this sidecar serves is one run, as a pod is. A block of that stops its DNS too.</param>
    public KillSwitches(string agent, AgentState state, ServiceNames services, string? soleRun = null)
    {
        if (state.Block is { } block)
        {
            Everything = Describe(Reasons.AgentBlocked, $"Agent '{agent}' is blocked", block);
            return;
        }

        if (state.Unknown.Length > 0)
        {
            Everything = new Refusal(Reasons.AgentUnknown, state.Unknown);
            return;
        }

        foreach (var blocked in state.RunBlocks)
        {
            _runs.TryAdd(blocked.Run, Describe(Reasons.RunBlocked, $"Run '{blocked.Run}' is blocked", blocked.Block));
        }

        Everything = soleRun is null ? null : JudgeRun(soleRun);
        _connectors =
        [
            .. from blocked in state.ConnectorBlocks
               let refusal = Describe(Reasons.ConnectorBlocked, $"Connector '{blocked.Connector}' is blocked", blocked.Block)
               from destination in EgressMatcher.Compile(blocked.Destinations, services)
               select (destination, refusal),
        ];
    }

    /// <summary>Set when the agent may do nothing at all.</summary>
    public Refusal? Everything { get; }

    public Refusal? JudgeRun(string run) => _runs.Count == 0 ? null : _runs.GetValueOrDefault(run);

    public Refusal? Judge(Attempt attempt)
    {
        foreach (var (destination, refusal) in _connectors)
        {
            if (destination.Denies(attempt))
            {
                return refusal;
            }
        }

        return Everything;
    }

    public bool Names(Destination destination) => _connectors.Any(blocked => blocked.Destination.Names(destination));

    private static Refusal Describe(string reason, string summary, Block block)
    {
        var message = block.Reason.Length > 0 ? $"{summary}: {block.Reason}" : summary;
        return new Refusal(reason, message, block.Policy.Length > 0 ? block.Policy : null);
    }
}
