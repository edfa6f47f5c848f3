using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Cli.Targets;
using Rein.Operator.Face;
using Rein.Sidecar.Core.Records;
using RuleMatch = Rein.Sidecar.Core.Calls.RuleMatch;

namespace Rein.Cli.Traffic;

/// <summary>The fields of a ledger record that commands read. Which are there depends on its verdict.</summary>
internal sealed record LedgerEntry(long Seq, DateTimeOffset Time, string Verdict, string Namespace = "", string AgentId = "")
{
    public string? RunId { get; init; }

    public string? Tool { get; init; }

    public IReadOnlyList<RecordedTool> ToolCalls { get; init; } = [];

    public IReadOnlyList<string>? Marks { get; init; }

    public IReadOnlyList<string>? Redacted { get; init; }

    public string? RuleMessage { get; init; }

    public int? Status { get; init; }

    public string? Reason { get; init; }

    public string? Policy { get; init; }

    public string? Rule { get; init; }

    public IReadOnlyList<RuleMatch> Matches { get; init; } = [];

    public string? Operation { get; init; }

    public string? Method { get; init; }

    public string? Host { get; init; }

    public int? Port { get; init; }

    public string? Path { get; init; }

    public string? Connector { get; init; }

    public string? Model { get; init; }

    public string? RequestedModel { get; init; }

    public decimal? CostUsd { get; init; }

    public bool Unpriced { get; init; }

    public bool CostEstimated { get; init; }

    public IReadOnlyList<Redaction> Redactions { get; init; } = [];

    public string? Approver { get; init; }

    public string? UserId { get; init; }

    public string? User { get; init; }

    public string? Resource { get; init; }

    public string? Message { get; init; }

    public long? Count { get; init; }

    public bool IsTraffic => Verdict is "allowed" or "denied" or "abandoned";

    public bool IsTunnel => Method is "TCP" or "TLS";

    /// <summary>Such as <c>GET example.com/docs</c>. A call over stdio has only its operation.</summary>
    public string Request => Host is null ? Operation ?? "" : $"{Method} {Host}{(Port is null or 443 ? "" : $":{Port}")}{Path}";

    public static LedgerEntry From(JsonObject record) => record.Deserialize<LedgerEntry>(AdminProtocol.Json)!;

    /// <summary>What a replay goes by.</summary>
    public TrafficRecord ToTraffic() => new()
    {
        Time = Time,
        AgentId = AgentId,
        UserId = UserId,
        RunId = RunId,
        Marks = Marks,
        Verdict = Verdict,
        Reason = Reason,
        Rule = Rule,
        Matches = Matches,
        Operation = Operation,
        Method = Method,
        Host = Host,
        Port = Port,
        Path = Path,
        Model = Model,
        RequestedModel = RequestedModel,
        LatencyMs = 0,
    };

    /// <summary>The requests of a period, oldest first.</summary>
    public static IAsyncEnumerable<LedgerEntry> TrafficOf(Target target, string? agent, string since) =>
        target.ListAsync<LedgerEntry>("events", [("agent", agent), ("since", since), ("after", 0)])
            .Where(record => record.IsTraffic);
}
