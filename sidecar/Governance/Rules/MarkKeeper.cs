using Grpc.Core;
using Rein.Protos;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Outside;

namespace Rein.Sidecar.Governance.Rules;

/// <summary>Keeps the marks of runs in the ledger, so that they outlive this sidecar and hold in every other.</summary>
internal sealed class MarkKeeper(ILedger ledger)
{
    /// <summary>Before a call is judged. Only a run that other sidecars may serve is asked about more than once.</summary>
    public ValueTask<Refusal?> LoadAsync(Inspection inspection, CancellationToken cancellationToken) =>
        inspection.Rules.UsesMarks && inspection.Run is not { IsLoaded: true, IsNamed: false }
            ? ExchangeAsync(inspection, [], cancellationToken)
            : default;

    /// <summary>Once a call is to go ahead, and before the agent sees anything of what it brings.</summary>
    public async ValueTask<Refusal?> SaveAsync(Inspection inspection, CancellationToken cancellationToken)
    {
        if (inspection.Findings.PendingMarks is not [_, ..] pending)
        {
            return null;
        }

        var refusal = pending.Except(inspection.Run.Marks).ToList() is [_, ..] added
            ? await ExchangeAsync(inspection, added, cancellationToken)
            : null;
        if (refusal is null)
        {
            inspection.Findings.NoteMarked();
        }

        return refusal;
    }

    private async ValueTask<Refusal?> ExchangeAsync(Inspection inspection, List<string> added, CancellationToken cancellationToken)
    {
        var run = inspection.Run;
        if (inspection.DryRun is not null)
        {
            run.Add(added);
            return null;
        }

        try
        {
            var request = new MarkRequest { Agent = inspection.Agent.Name, Run = run.Id, Marks = { added } };
            run.Add((await ledger.MarkAsync(request, cancellationToken)).Marks);
            run.IsLoaded = true;
            return null;
        }
        catch (RpcException)
        {
            cancellationToken.ThrowIfCancellationRequested();
            const string Message = "Rules depend on the marks of this run, and the ledger that keeps them is out of reach.";
            return inspection.Rules.EnforcesMarks ? new Refusal(Reasons.MarksUnavailable, Message) : null;
        }
    }
}
