using Rein.Operator.Views;

namespace Rein.Operator.Notifications;

/// <summary>Everything that Rein announces. The types are part of the public contract.</summary>
internal static class Announcements
{
    public static Announcement Of(ApprovalView approval)
    {
        var agent = $"{approval.Namespace}/{approval.AgentId}";
        var call = $"{approval.Operation} at {approval.Connector}";
        var summary = approval switch
        {
            { Status: ApprovalView.Pending } => $"Agent {agent} is waiting for approval of {call}.",
            { StandsUntil: { } until, Status: "approved" } =>
                $"{approval.Approver} approved {call} for agent {agent} until {until.UtcDateTime:HH:mm} UTC.",
            { Status: "approved" or "denied" } => $"{approval.Approver} {approval.Status} {call} for agent {agent}. {approval.Comment}",
            { Status: "expired" } => $"Nobody decided on {call} for agent {agent}, so it was denied.",
            _ => $"The approval of {call} for agent {agent} was cancelled. {approval.Comment}",
        };
        return new Announcement($"approval.{approval.Status}", summary.TrimEnd(), approval);
    }

    public static Announcement Of(BudgetView budget, string standing)
    {
        var summary = $"Agent {budget.Namespace}/{budget.AgentId} has run out of budget {budget.Name} of Policy {budget.Policy}. {standing}";
        return new Announcement("budget.exhausted", summary, budget);
    }

    public static Announcement Of(BlockInForce block, bool isLifted)
    {
        var name = block.Namespace is null ? block.Name : $"{block.Namespace}/{block.Name}";
        var what = block switch
        {
            { Connector: { } connector } => $"connector {connector}",
            { Run: { } run } => $"run {run}",
            _ => "all its agents",
        };
        var summary = (block.Kind, isLifted) switch
        {
            ("Agent", false) => $"Agent {name} is blocked. {block.Reason}",
            ("Agent", true) => $"Agent {name} is no longer blocked.",
            (_, false) => $"{block.Kind} {name} blocks {what}. {block.Reason}",
            _ => $"{block.Kind} {name} no longer blocks {what}.",
        };
        return new Announcement(isLifted ? "block.lifted" : "block.applied", summary.TrimEnd(), block);
    }
}

/// <summary>One kill switch that is on.</summary>
/// <param name="Kind">Agent, Policy or ClusterPolicy.</param>
/// <param name="Namespace">Null for a ClusterPolicy.</param>
/// <param name="Name">The resource's name.</param>
/// <param name="Connector">Null if it blocks everything.</param>
/// <param name="Reason">As the resource gives it.</param>
internal sealed record BlockInForce(string Kind, string? Namespace, string Name, string? Connector, string? Reason)
{
    /// <summary>Set if it blocks only that.</summary>
    public string? Run { get; init; }
}
