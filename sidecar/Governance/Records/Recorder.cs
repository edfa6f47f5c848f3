using Rein.Common;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Records;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Outside;

namespace Rein.Sidecar.Governance.Records;

/// <summary>Gets each record once it is on its way to the ledger.</summary>
internal delegate void RecordListener(TrafficRecord record);

/// <summary>Makes the one record that each request and tunnel leaves.</summary>
internal sealed class Recorder(RecordListener listener, IRecordSpool spool, AgentDirectory agents, TrafficCounters counters, TimeProvider time)
{
    private const int MaxPathBytes = 2048;
    private const int MaxMessageBytes = 1024;

    public long Start() => time.GetTimestamp();

    public TimeSpan Since(long started) => time.GetElapsedTime(started);

    public void Request(Inspection inspection, Attempt attempt, Verdict verdict, string? credential, int status, long started) =>
        Keep(Describe(inspection, attempt, verdict, started) with
        {
            Connector = inspection.Carrier?.Connector?.Name,
            Credential = credential,
            Status = status,
            TraceId = inspection.TraceId,
        });

    /// <summary>For a call that is not a request of its own: a WebSocket turn, a <c>judge</c> call, a message over stdio.</summary>
    public void Call(Inspection inspection, Attempt? attempt, Verdict? verdict, string? credential, long started) =>
        Keep(Describe(inspection, attempt, verdict, started) with
        {
            Connector = inspection.Connector,
            Credential = credential,
            TraceId = inspection.TraceId,
        });

    public void Unroutable(
        string agent, (string Method, string Host, int Status, string? Run) request, Refusal refusal, string traceId, long started) =>
        Keep(Describe(agent, attempt: null, refusal, started) with
        {
            Method = Recordable.Text(request.Method),
            Host = Recordable.Text(request.Host),
            Status = request.Status,
            RunId = (agents.Find(agent) is { } known ? agents.RunOf(known, request.Run) ?? known.OwnRun : agents.Default.OwnRun).Id,
            TraceId = traceId,
        });

    public void Connection(string agent, Run run, Attempt attempt, Verdict verdict, long started) =>
        Keep(Describe(agent, attempt, verdict, started) with { RunId = run.Id, Method = attempt.Transport.ToString().ToUpperInvariant() });

    private void Keep(TrafficRecord record)
    {
        // Under audit.required only refusals begin while the spool is full, so all that got out has its record.
        var agent = agents.Find(record.AgentId);
        var isRequired = agent?.Snapshot.Config.Audit.RequiredBy is not null;
        spool.Add(record, agent?.Name ?? "", mustKeep: isRequired && (record.Verdict == "allowed" || record.Usage is not null));
        counters.Add(record.Verdict, record.Reason, record.LatencyMs);

        // Last, so that the ledger has the record whatever becomes of the log.
        listener(record);
    }

    /// <summary>An egress rule's message quotes the path, which for a webhook is its key.</summary>
    private static string? MessageOf(Refusal? refusal, Attempt? attempt) =>
        refusal is null || (refusal.Reason == Reasons.EgressDenied && attempt is not null && WebhookPaths.PublicPrefixOf(attempt) is not null)
            ? null
            : Recordable.Text(refusal.Message, MaxMessageBytes);

    private static string? PathOf(Attempt? attempt)
    {
        if (attempt?.Path is not { } path)
        {
            return null;
        }

        // Whoever knows the path of a webhook can post to it.
        return WebhookPaths.PublicPrefixOf(attempt) is { } prefix ? $"{prefix}*" : Recordable.Text(path.ToString(), MaxPathBytes);
    }

    private TrafficRecord Describe(Inspection inspection, Attempt? attempt, Verdict? verdict, long started)
    {
        var record = Describe(inspection.Agent.Name, attempt, verdict, started);
        var findings = inspection.Findings;
        return record with
        {
            RunId = inspection.Run.Id,
            Operation = inspection.Operation,
            Rule = verdict is Refusal refusal ? refusal.Rule : inspection.Intervention?.Rule,
            RuleMessage = findings.RuleMessage,
            Tool = findings.Tool,
            ToolCalls = findings.ToolCalls,
            Marks = findings.Marks,
            Redacted = findings.Redacted,
            Matches = inspection.Matches,
            Redactions = inspection.Redactions,
            CostEstimated = inspection.IsCostEstimated ? true : null,
            Approval = inspection.Approval,
            Approver = inspection.Approver,
            WouldDeny = record.WouldDeny ?? inspection.Matches?.FirstOrDefault(match => match is { Enforced: false, Action: "deny" })?.Policy,
            Model = inspection.Model?.Model is { } model ? Recordable.Name(model) : null,
            RequestedModel = inspection.Model?.RequestedModel is { } requested ? Recordable.Name(requested) : null,
            Attempt = inspection.Carrier?.AttemptNumber is > 1 and var number ? number : null,
            Usage = inspection.Usage,
            CostUsd = inspection.CostUsd is { } cost ? Money.ToDollars(Money.ToNanos(cost)) : null,
            Protocol = inspection.Carrier?.Connector?.Protocol.ToString().ToLowerInvariant(),
            Traceparent = inspection.Carrier?.TraceParent,
            UserId = inspection.Carrier?.User is { } user ? Recordable.Text(user) : null,
            Headers = inspection.Carrier?.CapturedHeaders,
        };
    }

    private TrafficRecord Describe(string agent, Attempt? attempt, Verdict? verdict, long started)
    {
        var permit = verdict as Permit;
        var refusal = verdict as Refusal;
        return new TrafficRecord
        {
            Time = time.GetUtcNow(),
            AgentId = Recordable.Text(agent),
            Verdict = refusal?.Outcome ?? "allowed",
            Reason = refusal?.Reason,
            Message = MessageOf(refusal, attempt),
            Policy = permit?.Policy ?? refusal?.Policy,
            WouldDeny = permit?.WouldDeny,
            Method = attempt?.Method is { } method ? Recordable.Text(method) : null,
            Host = attempt?.Destination.Host.Text,
            Port = attempt?.Destination.Port,
            Path = PathOf(attempt),
            LatencyMs = Math.Round(time.GetElapsedTime(started).TotalMilliseconds, 2),
        };
    }
}
