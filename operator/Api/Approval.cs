using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Common;

namespace Rein.Operator.Api;

/// <summary>One held call, and what became of it. Its state follows from its fields and the time, so no replica waits for the leader.</summary>
internal sealed record Approval(ObjectKey Key, ApprovalSpec Spec, ApprovalStatus Status, string ResourceVersion = "")
{
    /// <summary>The most that a call may wait, and that an approval may stand.</summary>
    public static readonly TimeSpan Longest = TimeSpan.FromHours(24);

    public static ResourceKind Kind { get; } = new()
    {
        Name = "Approval",
        Plural = "approvals",
        ShortName = "rapp",
        Description = "A call that a require_approval rule holds until a person decides. Only the operator creates one.",
        Spec = SchemaBuilder.For<ApprovalSpec>(),
        Status = SchemaBuilder.For<ApprovalStatus>(),
        Columns =
        [
            new("State", ".status.state", "Where it stands."),
            new("Agent", ".spec.agent", "Who made the call."),
            new("Operation", ".spec.operation", "What it would do."),
            new("Rule", ".spec.rule", "The rule that holds it."),
            new("By", ".spec.decidedBy", "Who decided."),
        ],
    };

    internal ObjectKey Agent => Key with { Name = Spec.Agent };

    /// <summary>Set if it was approved for a time, and not for one call.</summary>
    internal DateTime? StandsUntil => Decision == ApprovalDecision.Approve ? Spec.DecidedAt + Durations.Parse(Spec.For) : null;

    /// <summary>After this, it has no effect on any call.</summary>
    internal DateTime EndsAt => StandsUntil ?? Spec.ExpiresAt;

    /// <summary>A decision counts only with the name that admission stamps on it.</summary>
    private ApprovalDecision? Decision => Spec is { DecidedBy.Length: > 0, DecidedAt: not null } ? Spec.Decision : null;

    public static Approval From(JsonNode json)
    {
        var meta = ObjectMeta.Of(json);
        var spec = json["spec"].Deserialize<ApprovalSpec>(ResourceJson.Options) ?? new();
        return new Approval(meta.Key, spec, json["status"].Deserialize<ApprovalStatus>(ResourceJson.Options) ?? new(), meta.ResourceVersion);
    }

    public ApprovalState StateAt(DateTimeOffset now) => Decision switch
    {
        _ when Status.Cancellation is not null => ApprovalState.Cancelled,
        ApprovalDecision.Approve => ApprovalState.Approved,
        ApprovalDecision.Deny => ApprovalState.Denied,
        _ => now.UtcDateTime < Spec.ExpiresAt ? ApprovalState.Pending : ApprovalState.Expired,
    };

    /// <summary>Whether it could yet let a call through.</summary>
    public bool IsOpenAt(DateTimeOffset now) =>
        StateAt(now) is ApprovalState.Pending or ApprovalState.Approved && Status.UsedBy is null && now.UtcDateTime < EndsAt;
}
