using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Common;
using Rein.Operator.Api;
using Rein.Operator.Ledger.Storage;
using Rein.Operator.Xds;

namespace Rein.Operator.Ledger.Audit;

/// <summary>A record as JSON. It is kept whole, with the fields that a newer sidecar may add.</summary>
internal sealed class AuditRecord(JsonObject fields)
{
    /// <summary>The verdict of a change to a resource.</summary>
    public const string Changed = "changed";

    /// <summary>The verdict of a record that stands for <c>count</c> lost ones.</summary>
    public const string Gap = "gap";

    private const int MaxBytes = 64 * 1024;
    private const int MaxColumnLength = 256;
    private const long MaxCount = 1_000_000_000_000;

    private static readonly JsonDocumentOptions Strict = new() { AllowDuplicateProperties = false };

    public JsonObject Fields { get; } = fields;

    public DateTimeOffset Time => (Fields["time"] as JsonValue)?.TryGetValue(out DateTimeOffset time) == true ? time : DateTimeOffset.UnixEpoch;

    public string Namespace => Text("namespace");

    public string Agent => Text("agent_id");

    public string Verdict => Text("verdict");

    public string Model => Text("model");

    /// <summary>Empty for a change, a gap, and a record from before there were runs.</summary>
    public string Run => Text("run_id");

    public bool IsTraffic => Verdict is "allowed" or "denied" or "abandoned";

    /// <summary>Whether Rein allowed it and it failed all the same.</summary>
    public bool IsError => Verdict == "allowed" && (Count("status") is >= 500 or 429 || Text("reason").Length > 0);

    public decimal? CostUsd => (Fields["cost_usd"] as JsonValue)?.TryGetValue(out decimal cost) == true ? cost : null;

    public TimeSpan Latency => TimeSpan.FromMilliseconds(
        (Fields["latency_ms"] as JsonValue)?.TryGetValue(out double milliseconds) == true ? Math.Clamp(milliseconds, 0, int.MaxValue) : 0);

    public bool IsUnpriced => Fields["unpriced"]?.GetValueKind() == JsonValueKind.True;

    /// <summary>In billionths of a dollar.</summary>
    public static long CostOf(IEnumerable<AuditRecord> records) =>
        Money.ToNanos(records.Sum(record => Math.Min(record.CostUsd ?? 0, Money.MaxDollars)));

    /// <summary>Gives null for text that is not a JSON object.</summary>
    public static AuditRecord? Parse(ReadOnlySpan<byte> json)
    {
        try
        {
            return JsonNode.Parse(json, documentOptions: Strict) is JsonObject fields ? new AuditRecord(fields) : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>One of the operator's own. The agent's name may be empty.</summary>
    public static AuditRecord Of(DateTimeOffset time, ObjectKey agent, string verdict)
    {
        var record = new AuditRecord(new JsonObject { ["time"] = time, ["namespace"] = agent.Namespace });
        record.Set("agent_id", agent.Name);
        record.Set("verdict", verdict);
        return record;
    }

    /// <summary>Who made a record comes from the sidecar's token. One that cannot be read becomes a gap, so it holds up no other.</summary>
    public static AuditRecord FromSidecar(ReadOnlySpan<byte> json, SidecarIdentity sidecar, DateTimeOffset now)
    {
        var record = json.Length <= MaxBytes ? Parse(json) : null;
        if (record is not ({ IsTraffic: true } or { Verdict: Gap }))
        {
            record = Of(now, new ObjectKey(sidecar.Namespace, ""), Gap);
            record.Fields["count"] = 1;
        }

        record.Set("namespace", sidecar.Namespace);
        record.Set("agent_id", sidecar.Agent ?? record.Agent);
        record.Set("pod", sidecar.PodName);

        // A sidecar of the first release names no run.
        record.Set("run_id", record is { IsTraffic: true, Run: "" } && sidecar.PodName is not null ? sidecar.PodUid : record.Run);
        return record;
    }

    /// <summary>This record as a link of the chain. The first follows the empty hash.</summary>
    public StoredRecord Link(long seq, string previousHash, string body)
    {
        var hash = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes($"{previousHash}\n{seq}\n{body}")));
        return new StoredRecord(seq, Time.ToUnixTimeMilliseconds(), Namespace, Agent, Verdict, Text("reason"), Text("connector"), Model, body, hash);
    }

    /// <summary>Empty for a field that is absent. Fit for a column: PostgreSQL takes no NUL, and an index no long value.</summary>
    public string Text(string field)
    {
        var text = (Fields[field] as JsonValue)?.TryGetValue(out string? value) == true ? value!.Replace('\0', '\uFFFD') : "";
        return text.Length <= MaxColumnLength ? text : string.Concat(text.EnumerateRunes().Take(MaxColumnLength));
    }

    public long Count(string field) => (Fields[field] as JsonValue)?.TryGetValue(out long count) == true ? Math.Clamp(count, 0, MaxCount) : 0;

    /// <summary>Empty text removes the field.</summary>
    public void Set(string field, string? text)
    {
        if (string.IsNullOrEmpty(text))
        {
            Fields.Remove(field);
        }
        else
        {
            Fields[field] = text;
        }
    }
}
