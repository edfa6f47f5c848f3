namespace Rein.Operator.Settings;

internal sealed record ApprovalSettings
{
    /// <summary>For each agent. A call beyond it is denied, so that a loop cannot bury the approvers.</summary>
    public int MaxPending { get; init; } = 20;

    /// <summary>How long an Approval is kept after it has ceased to matter.</summary>
    public string Retention { get; init; } = "1h";

    /// <summary>Set where nobody could decide, and says what to do about it.</summary>
    public string? Unattended { get; init; }
}
