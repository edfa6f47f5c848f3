using Rein.Common.Connectors;
using Rein.Common.Hosts;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Core.Config;

/// <summary>All that governs one agent at one moment. Immutable, and read once for each request.</summary>
/// <param name="Switches">Null until the operator's first state arrives.</param>
/// <param name="Config">The last good config.</param>
/// <param name="Stale">Set once the operator has been out of reach for longer than a Policy accepts, or has refused this sidecar.</param>
internal sealed record AgentSnapshot(KillSwitches? Switches, CompiledConfig Config, Refusal? Stale = null)
{
    public static AgentSnapshot Empty { get; } = new(null, CompiledConfig.Missing);

    public bool IsComplete => Switches is not null && Config != CompiledConfig.Missing;

    /// <summary>Set when nothing at all is allowed.</summary>
    public Refusal? Halt => Switches is null ? CompiledConfig.Missing.Refusal : Switches.Everything ?? Config.Refusal ?? Stale;

    public Verdict Judge(Attempt attempt) => Switches?.Judge(attempt) ?? Halt ?? Config.Egress.Judge(attempt);

    public Verdict Judge(Attempt attempt, string run) => Switches?.JudgeRun(run) ?? Judge(attempt);

    public bool MayResolve(HostName host) => Halt is null && Config.Egress.MayResolve(host);

    /// <summary>Whether traffic to here must be read, whatever tunnels are allowed, so that no rule can be dodged.</summary>
    public bool MustInspect(Destination destination) =>
        BuiltInConnectors.Serving(destination.Host) is not null
        || Config.Connectors.AnyAt(destination)
        || Config.Egress.AnyDenyNames(destination)
        || Switches?.Names(destination) == true;
}
