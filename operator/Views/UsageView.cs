using Rein.Common;
using Rein.Operator.Ledger.Limits;
using Rein.Operator.Ledger.Reports;

namespace Rein.Operator.Views;

/// <summary>One line of a usage report. What it was not split by is absent.</summary>
/// <param name="Requests">Denied ones among them.</param>
/// <param name="Denied">How many were refused.</param>
/// <param name="InputTokens">Cached ones among them.</param>
/// <param name="OutputTokens">Reasoning among them.</param>
/// <param name="CostUsd">Of the calls that have a price.</param>
/// <param name="Unpriced">How many calls have none.</param>
/// <param name="Text">The cost for people, in which an unpriced call never reads as free.</param>
public sealed record UsageView(long Requests, long Denied, long InputTokens, long OutputTokens, decimal CostUsd, long Unpriced, string Text)
{
    public DateTimeOffset? Time { get; init; }

    public string? Namespace { get; init; }

    public string? AgentId { get; init; }

    public string? Model { get; init; }

    internal static UsageView Of(UsageRow row) => new(
        row.Requests, row.Denied, row.InputTokens, row.OutputTokens, row.CostUsd, row.Unpriced, row.CostText)
    {
        Time = row.StartMs > 0 ? DateTimeOffset.FromUnixTimeMilliseconds(row.StartMs) : null,
        Namespace = row.Namespace.Length > 0 ? row.Namespace : null,
        AgentId = row.Agent.Length > 0 ? row.Agent : null,
        Model = row.Model.Length > 0 ? row.Model : null,
    };
}

/// <summary>Where one of an agent's budgets stands. The amounts are in its unit, <c>usd</c> or <c>tokens</c>.</summary>
public sealed record BudgetView(
    string Namespace, string AgentId, string Policy, string Name, string Unit, decimal Limit, decimal Spent, string Text)
{
    /// <summary>Reserved for calls in flight, or leased for the next ones.</summary>
    public decimal Held { get; init; }

    public DateTimeOffset? ResetsAt { get; init; }

    internal static BudgetView Of(BudgetStanding standing)
    {
        var budget = standing.Budget;
        decimal Amount(long amount) => budget.InTokens ? amount : Money.ToDollars(amount);

        var (ns, agent) = budget.Agent;
        var unit = budget.InTokens ? "tokens" : "usd";
        var text = $"{budget.Format(standing.Spent).Replace(" tokens", "")} of {budget.Format(budget.Limit)}";
        return new BudgetView(ns, agent, budget.Policy.Meta.Name, budget.Spec.Name, unit, Amount(budget.Limit), Amount(standing.Spent), text)
        {
            Held = Amount(standing.Held),
            ResetsAt = standing.Window.End,
        };
    }
}
