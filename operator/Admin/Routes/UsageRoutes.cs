using System.ComponentModel;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Rein.Operator.Admin.Access;
using Rein.Operator.Ledger.Reports;
using Rein.Operator.Views;

namespace Rein.Operator.Admin.Routes;

/// <summary>Requests, tokens and cost, summed.</summary>
internal static class UsageRoutes
{
    private static readonly string[] CsvColumns =
        ["time", "namespace", "agent_id", "model", "requests", "denied", "input_tokens", "output_tokens", "cost_usd", "unpriced"];

    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("usage", ListAsync).WithSummary("Sums requests, tokens and cost.");
        api.MapGet("usage/export", ExportAsync).WithSummary("Gives the same sums as CSV.").Produces<string>(contentType: "text/csv");
    }

    private static async Task<Page<UsageView>> ListAsync(
        [AsParameters] AdminRequest request, [AsParameters] UsageQuery query, [AsParameters] Paging paging, UsageQueries usage, TimeProvider time) =>
        paging.Slice(await SumAsync(request, query, usage, time), row => $"{row.Time:O} {row.Namespace} {row.AgentId} {row.Model}");

    private static async Task<IResult> ExportAsync(
        [AsParameters] AdminRequest request, [AsParameters] UsageQuery query, UsageQueries usage, TimeProvider time)
    {
        var rows = (await SumAsync(request, query, usage, time)).Select(row => JsonSerializer.SerializeToNode(row, AdminJson.Options)!.AsObject());
        return CsvDownload.Of("rein-usage.csv", output => RecordExport.WriteCsvAsync(rows.ToAsyncEnumerable(), CsvColumns, output));
    }

    private static async Task<IEnumerable<UsageView>> SumAsync(AdminRequest request, UsageQuery query, UsageQueries usage, TimeProvider time)
    {
        var filter = query.ToFilter(await request.AuthorizeListAsync(Right.ReadRecords), time);
        return (await usage.SumAsync(filter, request.Aborted)).Select(UsageView.Of);
    }
}

internal sealed class UsageQuery
{
    public string? Agent { get; init; }

    [Description("What to keep apart: any of time, agent and model, with commas. The default is agent,model.")]
    public string? By { get; init; }

    [Description("hour, the default, or day. The period is widened to whole ones, in UTC.")]
    public string? Step { get; init; }

    [Description($"{Moments.Advice} The default is 24h.")]
    public string? Since { get; init; }

    [Description(Moments.Advice)]
    public string? Until { get; init; }

    public UsageFilter ToFilter(string? ns, TimeProvider time)
    {
        var by = (By ?? "agent,model").Split(',', StringSplitOptions.TrimEntries).Aggregate(UsageBy.None, (all, key) => all | KeyNamed(key));
        return new UsageFilter(Moments.Read("since", Since ?? "24h", time)!.Value, Moments.Read("until", Until, time) ?? DateTimeOffset.MaxValue, by)
        {
            Namespace = ns,
            Agent = Agent,
            Hourly = Step is null or "hour" or "day" ? Step != "day" : throw AdminError.BadRequest($"step: '{Step}' is neither hour nor day."),
        };
    }

    private static UsageBy KeyNamed(string name) => name switch
    {
        "time" => UsageBy.Time,
        "agent" => UsageBy.Agent,
        "model" => UsageBy.Model,
        _ => throw AdminError.BadRequest($"by: '{name}' is not one of time, agent, model."),
    };
}
