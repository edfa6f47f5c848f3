using Rein.Operator.Views;

namespace Rein.Operator.Admin;

/// <summary>An agent as the admin API shows it.</summary>
public sealed record AgentView(string AgentId, string Namespace, string Status)
{
    public const string Active = "active";
    public const string Blocked = "blocked";

    public string? Reason { get; init; }

    /// <summary>The Policy that blocks it, unless it is blocked itself.</summary>
    public string? BlockedBy { get; init; }

    /// <summary>Who holds its block against Flux or Argo CD.</summary>
    public string? HeldBy { get; init; }

    public IReadOnlyList<string> BlockedConnectors { get; init; } = [];

    public int Pods { get; init; }

    public int EnforcingPods { get; init; }

    public IReadOnlyList<PodView> LaggingPods { get; init; } = [];

    /// <summary>Standalone: how many other processes, such as <c>rein run</c>, govern it now.</summary>
    public int? Processes { get; init; }

    /// <summary>In the current UTC day. Null, like the budgets, if the ledger does not answer.</summary>
    public UsageView? Spend { get; init; }

    public IReadOnlyList<BudgetView>? Budgets { get; init; }

    /// <summary>Set only in the answer to a change.</summary>
    public DateTimeOffset? UpdatedAt { get; init; }

    /// <summary>Set only in the answer to a change: how long the last pod took to acknowledge it.</summary>
    public long? EnforcedInMs { get; init; }
}

/// <summary>The body of <c>PUT /api/v1/agents/NAME</c>.</summary>
public sealed record AgentChange(string? Status, string? Reason);

/// <summary>The body of <c>PUT /api/v1/blocks</c>.</summary>
public sealed record BlockChange(string? Status, string? Reason, string? Connector, string? AgentId, bool All = false)
{
    public string? RunId { get; init; }
}

/// <summary>The answer to <c>PUT /api/v1/blocks</c>.</summary>
public sealed record BlockView(string Status, int Pods, long EnforcedInMs, DateTimeOffset UpdatedAt);
