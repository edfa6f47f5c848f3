using Grpc.Core;
using Rein.Protos;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Config;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Outside;

namespace Rein.Sidecar.Governance.Limits;

/// <summary>The limits on starting anything at all: allowed hours, a required audit trail, and rates.</summary>
internal sealed class LimitGate(ILedger ledger, IRecordSpool spool, TimeProvider time)
{
    private static readonly TimeSpan LedgerRetry = TimeSpan.FromSeconds(2);

    /// <summary>The part that needs no round trip. It applies to tunnels too.</summary>
    public Verdict Judge(CompiledConfig config, Permit permit)
    {
        foreach (var hours in config.Limits.Hours)
        {
            if (hours.Terms.Include(time.GetUtcNow()))
            {
                continue;
            }

            if (!hours.Policy.Audit)
            {
                return new Refusal(Reasons.OutsideAllowedHours, $"{hours.Owner} allows requests only {hours.Terms}.", hours.Policy.Name);
            }

            permit = permit with { WouldDeny = permit.WouldDeny ?? hours.Policy.Name };
        }

        return config.Audit.RequiredBy is { } policy && spool.IsFull
            ? new Refusal(Reasons.AuditUnavailable, $"Policy '{policy}' requires an audit trail, and the ledger is not taking records.", policy)
            : permit;
    }

    /// <summary>Counts one request. Only the ledger sees all of an agent's pods, so a request under a rate makes a round trip.</summary>
    public async ValueTask<Refusal?> TakeRateAsync(Inspection inspection, CancellationToken cancellationToken)
    {
        var rates = Array.FindAll(inspection.Config.Limits.Rates, rate => rate.Terms.Connector is "" || rate.Terms.Connector == inspection.Connector);
        if (rates.Length == 0)
        {
            return null;
        }

        RateResponse response;
        try
        {
            var request = new RateRequest { Agent = inspection.Agent.Name, Connector = inspection.Connector, Run = inspection.Run.Id };
            response = await ledger.TakeRateAsync(request, cancellationToken);
        }
        catch (RpcException)
        {
            cancellationToken.ThrowIfCancellationRequested();
            return Array.Find(rates, rate => !rate.Policy.Audit) is { } enforced
                ? Refusal.RateLimited($"A rate of {enforced.Owner} applies, and the ledger is out of reach.", enforced.Policy.Name, LedgerRetry)
                : null;
        }

        foreach (var excess in response.Audited)
        {
            inspection.Note(new RuleMatch(excess.Policy, excess.Rate, Reasons.RateLimited, "deny", Enforced: false));
        }

        return response.Refused is { } refused
            ? Refusal.RateLimited(refused.Message, refused.Policy, TimeSpan.FromMilliseconds(refused.RetryAfterMs)) with { Rule = refused.Rate }
            : null;
    }
}
