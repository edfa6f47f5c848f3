using Rein.Operator.Api;
using Rein.Operator.Kube;

namespace Rein.Operator.Status;

/// <summary>What follows from going from one status to the next.</summary>
internal static class StatusChanges
{
    /// <summary>Every rollout passes through these, so they are no news.</summary>
    private static readonly string[] Routine = [nameof(Standing.Pending), nameof(Standing.Disconnected)];

    /// <summary>Adds the generation and the times. A time changes only with its condition's status, so equal states compare equal.</summary>
    public static TStatus Stamp<TStatus>(TStatus wanted, TStatus? current, long generation, DateTimeOffset now)
        where TStatus : ResourceStatus
    {
        var thisSecond = DateTimeOffset.FromUnixTimeSeconds(now.ToUnixTimeSeconds()).UtcDateTime;
        var conditions = wanted.Conditions.Select(condition => condition with
        {
            ObservedGeneration = generation,
            LastTransitionTime = Find(current, condition.Type) is { } old && old.Status == condition.Status ? old.LastTransitionTime : thisSecond,
        });
        return (TStatus)(wanted with { ObservedGeneration = generation, Conditions = [.. conditions] });
    }

    public static IEnumerable<Notice> Notices(ResourceStatus? before, ResourceStatus after)
    {
        var (wasBlocking, isBlocking) = (BlockIn(before), BlockIn(after));
        if (wasBlocking != isBlocking)
        {
            yield return isBlocking is null ? new Notice("Unblocked", "The block is lifted.") : new Notice("Blocked", isBlocking, IsWarning: true);
        }

        foreach (var condition in after.Conditions)
        {
            var old = Find(before, condition.Type);
            if (condition.Status == "False" && condition.Reason != old?.Reason && !Routine.Contains(condition.Reason) && !IsRepeat(condition, after))
            {
                yield return new Notice(condition.Reason, condition.Message, IsWarning: true);
            }

            if (condition.Reason == Conditions.RenewalFailing && old?.Reason != condition.Reason && after is CredentialStatus { LastError: { } why })
            {
                yield return new Notice(condition.Reason, why, IsWarning: true);
            }

            var provesBlock = isBlocking is not null && condition is { Type: Conditions.Enforced, Status: "True" };
            if (provesBlock && (wasBlocking != isBlocking || old?.Status != "True"))
            {
                yield return new Notice("BlockEnforced", condition.Message);
            }
        }
    }

    private static Condition? Find(ResourceStatus? status, string type) => status?.Conditions.FirstOrDefault(condition => condition.Type == type);

    /// <summary>One cause can fail two conditions, and deserves one Event.</summary>
    private static bool IsRepeat(Condition condition, ResourceStatus status) =>
        status.Conditions.TakeWhile(other => other != condition).Any(other => other.Reason == condition.Reason);

    private static string? BlockIn(ResourceStatus? status) => status switch
    {
        AgentStatus { State: StatusBuilder.Blocked, Reason: { Length: > 0 } reason } => $"The agent is blocked: {reason}",
        AgentStatus { State: StatusBuilder.Blocked } => "The agent is blocked.",
        PolicyStatus { Blocks: { } what } => $"Blocking {what}.",
        _ => null,
    };
}
