using System.Globalization;
using Microsoft.AspNetCore.Http;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Protocols.Http;

/// <summary>The headers that tell a client what Rein decided.</summary>
internal static class VerdictHeaders
{
    public const string Prefix = "x-rein-";

    private const string Verdict = "x-rein-verdict";
    private const string TraceId = "x-rein-trace-id";
    private const string Reason = "x-rein-reason";
    private const string Policy = "x-rein-policy";
    private const string Rule = "x-rein-rule";
    private const string Latency = "x-rein-latency-ms";
    private const string ShouldRetry = "x-should-retry";

    public static void Write(IHeaderDictionary headers, Permit permit, string traceId, string? rule, TimeSpan latency)
    {
        headers[Verdict] = "allowed";
        headers[TraceId] = traceId;
        headers[Policy] = permit.Policy;
        headers[Rule] = rule;
        headers[Latency] = Math.Round(latency.TotalMilliseconds, 2).ToString(CultureInfo.InvariantCulture);
        headers.Remove(Reason);
    }

    public static void WriteRule(IHeaderDictionary headers, string? rule) => headers[Rule] = rule;

    public static void Write(IHeaderDictionary headers, Refusal refusal, string traceId)
    {
        headers[Verdict] = refusal.Outcome;
        headers[TraceId] = traceId;
        headers[Reason] = refusal.Reason;
        headers[Policy] = refusal.Policy;
        headers[Rule] = refusal.Rule;

        if (refusal.RetryAfter is { } wait)
        {
            headers.RetryAfter = Math.Max(1, Math.Ceiling(wait.TotalSeconds)).ToString(CultureInfo.InvariantCulture);
        }
        else if (refusal.IsDenial)
        {
            headers[ShouldRetry] = "false";
        }
    }
}
