using System.ComponentModel;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Rein.Common;
using Rein.Operator.Admin.Access;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Reports;
using Rein.Operator.Views;

namespace Rein.Operator.Admin.Routes;

/// <summary>Denials, errors, latency and cost over time.</summary>
internal static class TrendRoutes
{
    public static void Map(IEndpointRouteBuilder api) =>
        api.MapGet("trends", ListAsync).WithSummary("Counts requests, denials and errors, with latency and cost, for each minute or hour.");

    private static async Task<Page<TrendView>> ListAsync(
        [AsParameters] AdminRequest request,
        [AsParameters] Paging paging,
        TrendQueries trends,
        TimeProvider time,
        string? agent,
        [Description("hour, the default, or minute. Minutes are kept for a day.")] string? step,
        [Description($"{Moments.Advice} The default is 24h.")] string? since)
    {
        var ns = await request.AuthorizeListAsync(Right.ReadRecords);
        var grain = step switch
        {
            null or "hour" => RollUps.HourMs,
            "minute" => RollUps.MinuteMs,
            _ => throw AdminError.BadRequest($"step: '{step}' is neither hour nor minute."),
        };
        var rows = await trends.SumAsync(grain, Moments.Read("since", since ?? "24h", time)!.Value, ns, agent, request.Aborted);
        return paging.Slice(rows.Select(TrendView.Of), row => $"{row.Time:O}");
    }
}

/// <summary>One minute or hour. The latency is the mean of the requests that were answered.</summary>
internal sealed record TrendView(DateTimeOffset Time, long Requests, long Denied, long Errors, double LatencyMs, decimal CostUsd)
{
    public static TrendView Of(TrendRow row) => new(
        DateTimeOffset.FromUnixTimeMilliseconds(row.Start),
        row.Requests,
        row.Denied,
        row.Errors,
        Math.Round((double)row.Latency / Math.Max(1, row.Timed), 1),
        Money.ToDollars(row.Cost));
}
