namespace Rein.Sidecar.Core.Verdicts;

/// <summary>The values of <c>x-rein-reason</c>. They are part of the public contract.</summary>
public static class Reasons
{
    public const string AgentBlocked = "agent_blocked";
    public const string RunBlocked = "run_blocked";
    public const string MarksUnavailable = "marks_unavailable";
    public const string AgentUnknown = "agent_unknown";
    public const string ConnectorBlocked = "connector_blocked";
    public const string EgressDenied = "egress_denied";
    public const string ToolChanged = "tool_changed";
    public const string RuleDenied = "rule_denied";
    public const string ModelDenied = "model_denied";
    public const string BudgetExceeded = "budget_exceeded";
    public const string OutsideAllowedHours = "outside_allowed_hours";
    public const string LoopDetected = "loop_detected";
    public const string AuditUnavailable = "audit_unavailable";
    public const string RateLimited = "rate_limited";
    public const string ApprovalDenied = "approval_denied";
    public const string ApprovalExpired = "approval_expired";
    public const string CredentialUnavailable = "credential_unavailable";
    public const string PolicyInvalid = "policy_invalid";
    public const string ConfigStale = "config_stale";
    public const string Uninspectable = "uninspectable";

    /// <summary>The sidecar is at one of the limits that keep it within its memory.</summary>
    public const string Overloaded = "overloaded";

    /// <summary>Something in the sidecar failed, so the call was not let through.</summary>
    public const string InternalError = "internal_error";

    /// <summary>Not a denial: the client left while its request was being read or held, so the request was not sent.</summary>
    public const string ClientClosed = "client_closed";

    /// <summary>Not a denial: the request was allowed, and the upstream could not be reached.</summary>
    public const string UpstreamUnreachable = "upstream_unreachable";
}
