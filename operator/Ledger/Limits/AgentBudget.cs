using System.Globalization;
using Rein.Common;
using Rein.Operator.Api;
using Rein.Operator.Compiling;

namespace Rein.Operator.Ledger.Limits;

/// <summary>One Policy's budget as it applies to one agent. Amounts are tokens, or billionths of a dollar.</summary>
internal sealed record AgentBudget(Resource<PolicySpec> Policy, BudgetSpec Spec, ObjectKey Agent)
{
    /// <summary>Counts only for a budget of each run.</summary>
    public string Run { get; init; } = "";

    public bool InTokens => Spec.Tokens is not null;

    public long Limit => Spec.Tokens ?? Money.ToNanos(Money.Parse(Spec.Usd)!.Value);

    /// <summary>Made of names, so that it survives edits and even the Policy being deleted and applied again.</summary>
    public string Counter =>
        $"{Policy.Kind}/{Policy.Key}/{Spec.Name} {(InTokens ? "tokens" : "usd")} {Spec.Per} {Holder}";

    private string Holder => Spec.Scope switch
    {
        BudgetScope.Shared => "*",
        BudgetScope.Run => $"{Agent} run {Run}",
        _ => $"{Agent}",
    };

    public static IEnumerable<AgentBudget> Of(Catalog catalog, ObjectKey agent) =>
        catalog.ValidPoliciesOf(agent).SelectMany(policy => policy.Spec.Limits.Budgets, (policy, spec) => new AgentBudget(policy, spec, agent));

    public BudgetWindow WindowAt(DateTimeOffset now) => BudgetWindow.Around(now, Spec.Per!.Value, ClockTimes.Zone(Spec.TimeZone)!);

    public string Format(long amount) =>
        InTokens ? string.Create(CultureInfo.InvariantCulture, $"{amount:N0} tokens") : Money.Format(Money.ToDollars(amount));
}

/// <summary>Where a budget stands in its current window.</summary>
/// <param name="Budget">The budget.</param>
/// <param name="Window">That window.</param>
/// <param name="Spent">Includes what sidecars that have gone silent were holding, since they may have spent it.</param>
/// <param name="Held">Reserved for calls in flight, or leased for the next ones.</param>
internal sealed record BudgetStanding(AgentBudget Budget, BudgetWindow Window, long Spent, long Held)
{
    public override string ToString()
    {
        var reset = Window.End is { } end
            ? string.Create(CultureInfo.InvariantCulture, $"It resets at {end:yyyy-MM-dd HH:mm} UTC.")
            : "It never resets.";
        return $"Of {Budget.Format(Budget.Limit)}, {Budget.Format(Spent)} is spent and {Budget.Format(Held)} is held for calls. {reset}";
    }
}
