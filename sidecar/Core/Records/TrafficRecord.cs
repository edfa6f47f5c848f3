using System.Text.Json;
using System.Text.Json.Serialization;
using Rein.Sidecar.Core.Calls;

namespace Rein.Sidecar.Core.Records;

/// <summary>What became of one request or connection. It never holds a query, a key, or more of a body than a Policy asks for.</summary>
public sealed record TrafficRecord
{
    private byte[]? _json;

    public required DateTimeOffset Time { get; init; }

    public required string AgentId { get; init; }

    /// <summary>The task that it was part of.</summary>
    public string? RunId { get; init; }

    /// <summary><c>allowed</c>, <c>denied</c>, or <c>abandoned</c> by its client before it was decided.</summary>
    public required string Verdict { get; init; }

    public string? Reason { get; init; }

    /// <summary>What a refused client was told.</summary>
    public string? Message { get; init; }

    public string? Policy { get; init; }

    /// <summary>The rule that refused the call, else the first that changed or held it.</summary>
    public string? Rule { get; init; }

    /// <summary>That rule's own message.</summary>
    public string? RuleMessage { get; init; }

    /// <summary>The tool whose call was refused, changed or held, else the first that was called.</summary>
    public string? Tool { get; init; }

    public IReadOnlyList<RecordedTool>? ToolCalls { get; init; }

    /// <summary>What the call marked its run with.</summary>
    public IReadOnlyList<string>? Marks { get; init; }

    /// <summary>The call's action, or the operation that a rule refused.</summary>
    public string? Operation { get; init; }

    /// <summary>Every rule that applied, log rules and those in audit mode among them.</summary>
    public IReadOnlyList<RuleMatch>? Matches { get; init; }

    public IReadOnlyList<Redaction>? Redactions { get; init; }

    /// <summary>The kinds of thing that they replaced.</summary>
    public IReadOnlyList<string>? Redacted { get; init; }

    /// <summary>The model that was called, after any override.</summary>
    public string? Model { get; init; }

    public string? RequestedModel { get; init; }

    /// <summary>Set for a fallback: 2 for the first one. The attempts of one request share its trace id.</summary>
    public int? Attempt { get; init; }

    public long? InputTokens => Usage?.Input;

    public long? OutputTokens => Usage?.Output;

    public Usage? Usage { get; init; }

    public decimal? CostUsd { get; init; }

    /// <summary>Set if the cost goes by the nearest price that is known, for want of its own.</summary>
    public bool? CostEstimated { get; init; }

    /// <summary>Set for a model call whose cost is unknown, in whole or in part.</summary>
    public bool? Unpriced => Usage is not null && (CostUsd is null || Usage.UnpricedItems is not null) ? true : null;

    /// <summary>The Policy in audit mode that would have denied this.</summary>
    public string? WouldDeny { get; init; }

    /// <summary>The HTTP method, or <c>TCP</c> or <c>TLS</c> for a connection that was not read.</summary>
    public string? Method { get; init; }

    public string? Host { get; init; }

    public int? Port { get; init; }

    public string? Path { get; init; }

    public string? Connector { get; init; }

    public string? Credential { get; init; }

    /// <summary>The Approval that the call waited for.</summary>
    public string? Approval { get; init; }

    /// <summary>Who approved or denied it.</summary>
    public string? Approver { get; init; }

    public int? Status { get; init; }

    public required double LatencyMs { get; init; }

    public string? TraceId { get; init; }

    /// <summary>The W3C trace context that the client sent.</summary>
    public string? Traceparent { get; init; }

    /// <summary>What the connector speaks, such as <c>mcp</c>.</summary>
    public string? Protocol { get; init; }

    /// <summary>The proxy user name.</summary>
    public string? UserId { get; init; }

    /// <summary>Those of <c>audit.captureHeaders</c> that the request had.</summary>
    public IReadOnlyDictionary<string, string>? Headers { get; init; }

    /// <summary>Whether it is of a connection that was not read.</summary>
    public bool IsTunnel() => Method is "TCP" or "TLS";

    /// <summary>Made once, for the log and the ledger. Call it only on a finished record, since a copy would keep it.</summary>
    internal byte[] ToJson() => _json ??= RecordSize.Fit(JsonSerializer.SerializeToUtf8Bytes(this, RecordJson.Default.TrafficRecord));
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull)]
[JsonSerializable(typeof(TrafficRecord))]
internal sealed partial class RecordJson : JsonSerializerContext;
