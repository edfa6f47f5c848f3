using System.Globalization;
using Rein.Cli.Terminal;
using Rein.Common;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Cli.Traffic;

/// <summary>A record on one line of a terminal.</summary>
internal static class EventLines
{
    public static string Of(LedgerEntry record, bool withNamespace)
    {
        var time = record.Time.ToLocalTime().ToString("MM-dd HH:mm:ss", CultureInfo.InvariantCulture);
        var agent = withNamespace && !string.IsNullOrEmpty(record.Namespace) ? $"{record.Namespace}/{record.AgentId}" : record.AgentId;
        string?[] words = record.IsTraffic
            ?
            [
                record.Request,
                record.Operation is "http.request" || record.Host is null ? null : record.Operation,
                record.Model,
                record.Unpriced ? "cost unknown" : record.CostUsd is > 0 and var cost ? Money.Format(cost) : null,
                record.CostEstimated ? "(estimated)" : null,
                record is { Verdict: "allowed", Status: >= 400 } ? $"answered {record.Status}" : null,
                .. record.ToolCalls.Where(call => call.Name != record.Operation || call.Arguments is not null)
                    .Select(call => $"tool {call.Name} {call.Arguments}".TrimEnd()),
                record.Reason,
                record.Rule is null ? null : $"rule {record.Rule}",
                record.RuleMessage,
                record.Marks is null ? null : $"marked {string.Join(", ", record.Marks)}",
                record.Redacted is null ? null : $"redacted {string.Join(", ", record.Redacted)}",
                record.Approver is null ? null : $"decided by {record.Approver}",
                .. record.Redactions.Select(redaction => redaction.Tool).OfType<string>().Distinct()
                    .Select(tool => $"changed the arguments of {tool}"),
                record.Reason is Reasons.BudgetExceeded or Reasons.Uninspectable ? record.Message : null,
            ]
            : [record.Operation, record.Resource, record.Count is { } lost ? $"{lost} records lost" : $"by {record.User}", record.Message];
        var what = string.Join("  ", words.Where(word => !string.IsNullOrEmpty(word)));
        return Messages.Printable($"{time}  {record.Verdict,-7}  {agent,-20}  {what}");
    }
}
