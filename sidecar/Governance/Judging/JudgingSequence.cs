using Rein.Sidecar.Core.Config;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Limits;
using Rein.Sidecar.Governance.Rules;
using Rein.Sidecar.Io.Capacity;

namespace Rein.Sidecar.Governance.Judging;

/// <summary>
/// The order in which every call is judged: a request, a WebSocket turn, a stdio message, a rule's question to a model, and the calls
/// of <c>rein explain</c> and <c>rein replay</c>. The first refusal ends it.
/// </summary>
internal sealed class JudgingSequence(LimitGate limits, AddressGate addresses, MarkKeeper marks)
{
    private static readonly Permit Unaddressed = new(Policy: "", Reach.Public);

    /// <summary>Whether the call may be made. This spends no rate and no budget.</summary>
    public async ValueTask<Verdict> JudgeAsync(IJudgedCall call, CancellationToken cancellationToken)
    {
        // 1. Blocks and egress rules. 2. Allowed hours, and a required audit trail.
        var verdict = JudgeDestination(call);

        // 3. The addresses behind the name. Only now, because a DNS query is itself a way out.
        if (verdict is Permit permit && call.Flow is { } flow)
        {
            verdict = await addresses.JudgeAsync(flow, permit, cancellationToken);
        }

        if (verdict is not Permit)
        {
            return verdict;
        }

        await StageBatching.NextStage();

        // 4. Rules on the request, so that what is then decoded is what will be sent. 5. Its action, its model, and rules on its parts.
        var refusal = await marks.LoadAsync(call.Inspection, cancellationToken)
            ?? await call.JudgeRequestAsync(cancellationToken)
            ?? await call.JudgeOperationsAsync(cancellationToken);

        // 6. A block may have come while the call waited for a person. One that has a flow is cut by it.
        if (refusal is null && call.Flow is null)
        {
            refusal = JudgeEgress(call.Inspection.Agent.Snapshot, call) as Refusal;
        }

        // 7. Its marks, which only a call that goes ahead leaves on its run.
        return refusal ?? await marks.SaveAsync(call.Inspection, cancellationToken) ?? verdict;
    }

    /// <summary>For a call that may be made, and is about to be: 8. Rates. 9. Budgets.</summary>
    public async ValueTask<Refusal?> AdmitAsync(IJudgedCall call, CancellationToken cancellationToken) =>
        await limits.TakeRateAsync(call.Inspection, cancellationToken) ?? await call.ReserveAsync(cancellationToken);

    /// <summary>Steps 1 and 2, which need nothing of what the call says.</summary>
    public Verdict JudgeDestination(IJudgedCall call)
    {
        var snapshot = call.Flow?.Snapshot ?? call.Inspection.Agent.Snapshot;
        var verdict = JudgeEgress(snapshot, call);
        if (verdict is not Permit permit)
        {
            return verdict;
        }

        verdict = limits.Judge(snapshot.Config, permit);
        return verdict is Refusal && !call.IsLimited() ? permit : verdict;
    }

    private static Verdict JudgeEgress(AgentSnapshot snapshot, IJudgedCall call) =>
        call.Attempt is { } attempt ? snapshot.Judge(attempt, call.Inspection.Run.Id) : snapshot.Halt ?? (Verdict)Unaddressed;
}
