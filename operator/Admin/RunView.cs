using Rein.Operator.Ledger.Reports;
using Rein.Operator.Views;
using Rein.Protos;

namespace Rein.Operator.Admin;

/// <summary>One task of one agent.</summary>
/// <param name="RunId">A pod's UID, the ID that <c>rein run</c> made, or what a header named.</param>
/// <param name="AgentId">The agent.</param>
/// <param name="Namespace">Its namespace.</param>
/// <param name="Outcome"><c>blocked</c> while it is. Otherwise that of its latest call: <c>ok</c>, <c>denied</c>, <c>failed</c> or
/// <c>abandoned</c>.</param>
public sealed record RunView(string RunId, string AgentId, string Namespace, string Outcome)
{
    public const string Blocked = "blocked";

    /// <summary>Why it is blocked, or its latest call was refused.</summary>
    public string? Reason { get; init; }

    /// <summary>The Policy that blocks this run.</summary>
    public string? BlockedBy { get; init; }

    public string? Pod { get; init; }

    public DateTimeOffset StartedAt { get; init; }

    public DateTimeOffset LastSeenAt { get; init; }

    public long Requests { get; init; }

    public long Denied { get; init; }

    /// <summary>Calls that were allowed, and got a 429, a 5xx or no answer.</summary>
    public long Errors { get; init; }

    public long InputTokens { get; init; }

    public long OutputTokens { get; init; }

    public decimal CostUsd { get; init; }

    /// <summary>How many calls are not in the cost, for want of a price.</summary>
    public long Unpriced { get; init; }

    /// <summary>The cost for people.</summary>
    public string CostText { get; init; } = "";

    public IReadOnlyList<string> Marks { get; init; } = [];

    /// <summary>Those with the scope Run. Set only when one run is asked for.</summary>
    public IReadOnlyList<BudgetView>? Budgets { get; init; }

    internal static RunView Of(RunRow row, Block? block) => new(row.Run, row.Agent, row.Namespace, block is null ? row.Outcome : Blocked)
    {
        Reason = (block?.Reason ?? row.Reason) is { Length: > 0 } reason ? reason : null,
        BlockedBy = block?.Policy,
        Pod = row.Pod.Length > 0 ? row.Pod : null,
        StartedAt = DateTimeOffset.FromUnixTimeMilliseconds(Math.Max(0, row.StartMs)),
        LastSeenAt = DateTimeOffset.FromUnixTimeMilliseconds(row.LastMs),
        Requests = row.Requests,
        Denied = row.Denied,
        Errors = row.Errors,
        InputTokens = row.InputTokens,
        OutputTokens = row.OutputTokens,
        CostUsd = row.CostUsd,
        Unpriced = row.Unpriced,
        CostText = row.CostText,
        Marks = row.Marks,
    };
}
