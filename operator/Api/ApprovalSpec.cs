using System.ComponentModel;

namespace Rein.Operator.Api;

internal sealed record ApprovalSpec
{
    [Description("Yours to set: Approve or Deny. An approval that is unused, or that still stands, can be changed to Deny.")]
    public ApprovalDecision? Decision { get; init; }

    [Description("Yours to set with Approve, such as 15m: for that long, also lets through whatever this rule holds of this operation.")]
    public string? For { get; init; }

    [Description("Yours to set with the decision. The agent reads it in a refusal.")]
    public string? Comment { get; init; }

    [Description("Who decided. Rein sets it to the authenticated user, whatever is written here.")]
    public string? DecidedBy { get; init; }

    [Description("When they decided. Rein sets it.")]
    public DateTime? DecidedAt { get; init; }

    [Description("The agent that made the call. This field and those below it cannot be changed.")]
    public string Agent { get; init; } = "";

    [Description("The service account of its pod, which may not decide.")]
    public string? ServiceAccount { get; init; }

    [Description("The connector that it called, else the host.")]
    public string Connector { get; init; } = "";

    [Description("The action, tool or operation that the rule matched.")]
    public string Operation { get; init; } = "";

    [Description("Its parameters as redacted JSON. Past 32,768 characters they are cut, and end in three dots.")]
    public string Params { get; init; } = "";

    [Description("The Policy that asks for approval.")]
    public string Policy { get; init; } = "";

    [Description("Its rule.")]
    public string Rule { get; init; } = "";

    [Description("The rule's message.")]
    public string? Message { get; init; }

    [Description("A hash of the whole call. A retry has the same one, and joins this Approval.")]
    public string Digest { get; init; } = "";

    [Description("A hash of the agent's rules when the call was held. The approval is void under any others.")]
    public string PolicyVersion { get; init; } = "";

    [Description("When the call was first held.")]
    public DateTime RequestedAt { get; init; }

    [Description("When the call is denied if nobody has decided.")]
    public DateTime ExpiresAt { get; init; }
}

internal sealed record ApprovalStatus
{
    [Description("Where it stands.")]
    public ApprovalState? State { get; init; }

    [Description("Identifies the one call that has used the approval.")]
    public string? UsedBy { get; init; }

    [Description("Why Rein closed it, such as a block.")]
    public string? Cancellation { get; init; }
}

internal enum ApprovalDecision
{
    Approve,
    Deny,
}

internal enum ApprovalState
{
    Pending,
    Approved,
    Denied,
    Expired,
    Cancelled,
}
