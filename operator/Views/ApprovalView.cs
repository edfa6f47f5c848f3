using Rein.Operator.Api;

namespace Rein.Operator.Views;

/// <summary>A held call as the admin API and the webhook show it.</summary>
public sealed record ApprovalView(string Id, string Namespace, string Status, string AgentId, string Connector, string Operation)
{
    public const string Pending = "pending";

    public static IReadOnlyList<string> Statuses { get; } = [.. Enum.GetValues<ApprovalState>().Select(NameOf)];

    /// <summary>Redacted JSON as text, since long params are cut.</summary>
    public required string Params { get; init; }

    public bool ParamsTruncated => Params.EndsWith("...", StringComparison.Ordinal);

    public required string Policy { get; init; }

    public required string Rule { get; init; }

    public string? Message { get; init; }

    public required DateTimeOffset RequestedAt { get; init; }

    public required DateTimeOffset ExpiresAt { get; init; }

    public string? Approver { get; init; }

    public DateTimeOffset? DecidedAt { get; init; }

    /// <summary>The approver's comment, or why Rein cancelled it.</summary>
    public string? Comment { get; init; }

    public DateTimeOffset? StandsUntil { get; init; }

    public bool Used { get; init; }

    internal static ApprovalView Of(Approval approval, DateTimeOffset now)
    {
        var spec = approval.Spec;
        return new ApprovalView(approval.Key.Name, approval.Key.Namespace, NameOf(approval.StateAt(now)), spec.Agent, spec.Connector, spec.Operation)
        {
            Params = spec.Params,
            Policy = spec.Policy,
            Rule = spec.Rule,
            Message = spec.Message,
            RequestedAt = spec.RequestedAt,
            ExpiresAt = spec.ExpiresAt,
            Approver = spec.DecidedBy,
            DecidedAt = spec.DecidedAt,
            Comment = approval.Status.Cancellation ?? spec.Comment,
            StandsUntil = approval.StandsUntil,
            Used = approval.Status.UsedBy is not null,
        };
    }

    private static string NameOf(ApprovalState state) => state.ToString().ToLowerInvariant();
}

/// <summary>The body of <c>POST /api/v1/approvals/ID</c>.</summary>
public sealed record ApprovalChange(string? Decision, string? For = null, string? Comment = null);
