using Rein.Common;
using Rein.Protos;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Config;
using Rein.Sidecar.Core.Pricing;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Limits;

namespace Rein.Sidecar.Governance.Metering;

/// <summary>Every model call passes here before it is sent: each HTTP request, WebSocket turn and <c>judge</c> call.</summary>
internal class Meter(Budgets budgets)
{
    /// <summary>A reply that is cut shorter is of little use, and Anthropic's thinking alone needs half of this.</summary>
    private const long LeastUsefulOutput = 2048;

    /// <summary>A record lists the parts of its usage up to this many.</summary>
    private const int MaxRecordedParts = 16;

    private readonly Deployments _deployments = new();

    /// <summary>Gives a <see cref="Ticket"/> or a <see cref="Refusal"/>.</summary>
    public virtual async ValueTask<Verdict> AdmitAsync(Inspection inspection, ModelCall call, CancellationToken cancellationToken)
    {
        var verdict = await TryAdmitAsync(inspection, call, cancellationToken);

        // Each budget may lower the cap, and another call may take what was left meanwhile.
        long? cap = null;
        for (var tries = 0; verdict is TooLong tooLong && tries <= inspection.Config.Limits.Budgets.Length; tries++)
        {
            cap = tooLong.FittingOutput;
            verdict = await TryAdmitAsync(inspection, call with { MaxOutputTokens = cap }, cancellationToken);
        }

        return verdict switch
        {
            TooLong tooLong => tooLong.Refusal,
            Ticket ticket when cap is not null => ticket with { OutputCap = cap },
            _ => verdict,
        };
    }

    private async ValueTask<Verdict> TryAdmitAsync(Inspection inspection, ModelCall call, CancellationToken cancellationToken)
    {
        var holds = new List<Hold>();
        Verdict? objection = null;
        Usage? worst = null;
        var isAdmitted = false;
        try
        {
            foreach (var budget in inspection.Config.Limits.Budgets)
            {
                objection ??= await ReserveAsync(inspection, call, worst ??= WorstCaseOf(inspection, call), budget, holds, cancellationToken);
            }

            isAdmitted = objection is null;
            return objection ?? new Ticket(usage => Settle(inspection, call, holds, usage));
        }
        finally
        {
            if (!isAdmitted)
            {
                holds.ForEach(hold => hold.Lease.Settle(hold.Amount, cost: 0));
            }
        }
    }

    private Usage WorstCaseOf(Inspection inspection, ModelCall call) =>
        call.IsDeployment ? WorstCase.Of(call) with { Model = _deployments.ModelToHold(inspection, call) } : WorstCase.Of(call);

    private void Settle(Inspection inspection, ModelCall call, List<Hold> holds, Usage usage)
    {
        usage = _deployments.WithModel(inspection, call, usage);
        var charge = usage == Usage.None ? default(Charge) : inspection.Config.Limits.Prices.CostOf(call, usage);
        var isPlain = charge?.Lacks is null && usage.Parts is not { Count: > MaxRecordedParts };
        var recorded = isPlain
            ? usage
            : usage with { UnpricedItems = charge?.Lacks, Parts = usage.Parts?.Count > MaxRecordedParts ? null : usage.Parts };
        inspection.NoteSpending(recorded, charge?.Usd, charge?.IsEstimate == true);
        foreach (var hold in holds)
        {
            hold.Lease.Settle(hold.Amount, usage == Usage.None ? 0 : Measure(inspection, call, hold.Budget, usage) ?? hold.Amount);
        }
    }

    /// <summary>Usage in the budget's unit, or null if that cannot be known.</summary>
    private static long? Measure(Inspection inspection, ModelCall call, Limit<Budget> budget, Usage usage)
    {
        if (budget.Terms.InTokens)
        {
            return call.Model is null ? null : Price.Sane(usage.Input) + Price.Sane(usage.Output);
        }

        var prices = inspection.Config.Limits.Prices;
        return (budget.Policy.ClusterScoped ? prices.ForCluster : prices).CostOf(call, usage) is { } charge ? Money.ToNanos(charge.Usd) : null;
    }

    private static string Unmeasurable(string? model, Limit<Budget> budget) => model is not null
        ? $"Model '{Recordable.Name(model)}' has no price. Add one under spec.models.prices of {budget.Owner}, "
            + "with its input and output in dollars per million tokens, or set spec.models.unpriced: Estimate."
        : "Rein cannot tell what this request would cost. To let it through uncounted, name its path in an allow.";

    /// <summary>The cap on each choice at which the call fits in an amount. It leaves a quarter to the calls beside it, if it can.</summary>
    private static long? FittingOutput(Inspection inspection, ModelCall call, Usage most, Limit<Budget> budget, long available)
    {
        var worst = Measure(inspection, call, budget, most)!.Value;
        var withoutOutput = most with { Output = 0, Parts = most.Parts is [var own, ..] ? [own with { Output = 0 }, .. most.Parts.Skip(1)] : null };
        var input = Measure(inspection, call, budget, withoutOutput)!.Value;
        if (!call.CanBeCapped || !call.HasOutput || worst <= input || available <= input)
        {
            return null;
        }

        var asked = WorstCase.MostOutput(call) / Math.Clamp(call.Choices, 1, WorstCase.MaxChoices);
        var fitting = (long)(asked * ((decimal)Math.Min(available, worst) - input) / (worst - input));
        return fitting < LeastUsefulOutput ? null : Math.Max(LeastUsefulOutput, fitting * 3 / 4);
    }

    private async ValueTask<Verdict?> ReserveAsync(
        Inspection inspection,
        ModelCall call,
        Usage worst,
        Limit<Budget> budget,
        List<Hold> holds,
        CancellationToken cancellationToken)
    {
        string why;
        long? fitting = null;
        if (Measure(inspection, call, budget, worst) is not { } amount)
        {
            why = Unmeasurable(worst.Model ?? call.Model, budget);
        }
        else
        {
            var reservation = await budgets.ReserveAsync(inspection, budget, amount, cancellationToken);
            if (reservation.Lease is { } lease)
            {
                holds.Add(new Hold(budget, lease, amount));
            }

            if (reservation.Refusal is null)
            {
                return null;
            }

            why = $"It could use {(budget.Terms.InTokens ? $"{amount} tokens" : Money.Format(Money.ToDollars(amount)))}. {reservation.Refusal}";
            fitting = FittingOutput(inspection, call, worst, budget, reservation.Available);
        }

        if (budget.Policy.Audit)
        {
            inspection.Note(new RuleMatch(budget.Policy.Name, budget.Terms.Name, Reasons.BudgetExceeded, "deny", Enforced: false));
            return null;
        }

        var message = $"Budget '{budget.Terms.Name}' of {budget.Owner} does not cover this call. {why}";
        var advice = fitting is null || budget.Terms.CapOutput ? "" : " A shorter reply would fit: set capOutput: true on the budget.";
        var refusal = new Refusal(Reasons.BudgetExceeded, message + advice, budget.Policy.Name) { Rule = budget.Terms.Name };
        return budget.Terms.CapOutput && fitting is { } cap ? new TooLong(cap, refusal) : refusal;
    }

    /// <summary>A call that would fit with a lower cap.</summary>
    private sealed record TooLong(long FittingOutput, Refusal Refusal) : Verdict;

    private sealed record Hold(Limit<Budget> Budget, BudgetLease Lease, long Amount);
}
