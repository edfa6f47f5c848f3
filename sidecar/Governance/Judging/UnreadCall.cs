using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Calls;

namespace Rein.Sidecar.Governance.Judging;

/// <summary>A tunnel, of which only the destination is known.</summary>
internal sealed class UnreadCall(GovernedAgent agent, Flow flow) : IJudgedCall
{
    public Inspection Inspection => field ??= new Inspection(agent, flow.Snapshot.Config, flow.Attempt.Destination.Host.Text) { Run = flow.Run };

    public Attempt Attempt => flow.Attempt;

    public Flow Flow => flow;

    public ValueTask<Refusal?> JudgeOperationsAsync(CancellationToken cancellationToken) => default;
}
