using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;

namespace Rein.Sidecar.Governance.Metering;

/// <summary>A model call from its admission to its settlement.</summary>
internal sealed class MeteredCall(Inspection inspection)
{
    private Ticket? _ticket;

    public TokenTally Tally => field ??= new TokenTally(inspection.Model?.EstimatedInputTokens ?? 0, inspection.Model?.IsDeployment == true)
    {
        Extras = inspection.Model is { Extras: { } asked } call
            ? asked with { WebSearches = call.AlwaysSearches ? 1 : null, FileSearches = null }
            : Usage.None,
        ImageModel = inspection.Model?.ImageModel,
    };

    public Inspection Inspection => inspection;

    /// <summary>Set once it is admitted, if the request must be edited to ask for no more than this.</summary>
    public long? OutputCap => _ticket?.OutputCap;

    public async ValueTask<Refusal?> AdmitAsync(Meter meter, CancellationToken cancellationToken)
    {
        var verdict = await meter.AdmitAsync(inspection, inspection.Model!, cancellationToken);
        _ticket = verdict as Ticket;
        return verdict as Refusal;
    }

    /// <param name="mayHaveRun">False if the call was never sent, or the provider turned it down.</param>
    public void Settle(bool mayHaveRun) => _ticket?.Settle(mayHaveRun ? Tally.ToUsage() : Usage.None);

    /// <summary>For work whose usage has come in another request's reply. With none, it is charged all that was held for it.</summary>
    public void SettleLater(Usage? usage) => _ticket?.Settle(usage ?? WorstCase.Of(inspection.Model!) with { IsEstimate = true });
}
