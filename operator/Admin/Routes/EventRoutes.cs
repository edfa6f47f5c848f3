using System.ComponentModel;
using System.Globalization;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Rein.Operator.Admin.Access;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Reports;
using Rein.Operator.Ledger.Storage;
using Rein.Operator.Views;

namespace Rein.Operator.Admin.Routes;

/// <summary>The ledger's records.</summary>
internal static class EventRoutes
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("events", ListAsync).WithSummary("Lists audit records, newest first.");
        api.MapGet("events/export", ExportAsync)
            .WithSummary("Gives every matching record as CSV, oldest first.")
            .Produces<string>(contentType: "text/csv");
    }

    private static async Task<Page<JsonObject>> ListAsync(
        [AsParameters] AdminRequest request,
        [AsParameters] EventQuery query,
        [AsParameters] Paging paging,
        EventSearch events,
        TimeProvider time,
        [Description("For following: only the records after this seq, and oldest first.")] long? after)
    {
        var filter = query.ToFilter(await request.AuthorizeListAsync(Right.ReadRecords), time) with { Limit = paging.Size(), AfterSeq = after };
        if (paging.Seq() is { } seq)
        {
            filter = after is null ? filter with { BeforeSeq = seq } : filter with { AfterSeq = seq };
        }

        var (records, next) = await events.PageAsync(filter, query.Terms(), request.Aborted);
        return new Page<JsonObject>([.. records.Select(RecordExport.ToJson)], next?.ToString(CultureInfo.InvariantCulture));
    }

    private static async Task<IResult> ExportAsync(
        [AsParameters] AdminRequest request, [AsParameters] EventQuery query, EventSearch events, TimeProvider time)
    {
        var filter = query.ToFilter(await request.AuthorizeListAsync(Right.ReadRecords), time) with { AfterSeq = 0, Limit = EventFilter.MaxLimit };

        // Read before the answer starts, so that a ledger which is down gives an error and not an empty file.
        Task<EventPage> AfterAsync(long seq) => events.PageAsync(filter with { AfterSeq = seq }, query.Terms(), request.Aborted);
        var first = await AfterAsync(0);
        return CsvDownload.Of("rein-events.csv", output => RecordExport.WriteCsvAsync(AllAsync(first, AfterAsync), output));
    }

    private static async IAsyncEnumerable<StoredRecord> AllAsync(EventPage first, Func<long, Task<EventPage>> after)
    {
        for (var page = first; page is not null; page = page.Next is { } seq ? await after(seq) : null)
        {
            foreach (var record in page.Records)
            {
                yield return record;
            }
        }
    }
}

/// <summary>The query parameters that narrow records. Each but q must match exactly.</summary>
internal sealed class EventQuery
{
    public string? Agent { get; init; }

    [Description("allowed, denied, abandoned, changed or gap.")]
    public string? Verdict { get; init; }

    public string? Reason { get; init; }

    public string? Connector { get; init; }

    public string? Model { get; init; }

    public string? Run { get; init; }

    public string? Host { get; init; }

    public string? Trace { get; init; }

    [Description("Words, or parts of them, that a record must hold. One such as model:gpt looks in that field only.")]
    public string? Q { get; init; }

    [Description(Moments.Advice)]
    public string? Since { get; init; }

    [Description(Moments.Advice)]
    public string? Until { get; init; }

    public static IReadOnlyList<string> Verdicts { get; } = ["allowed", "denied", "abandoned", AuditRecord.Changed, AuditRecord.Gap];

    public List<SearchTerm> Terms()
    {
        if ($"{Q}{Host}{Trace}".Length > SearchTerm.MaxLength)
        {
            throw AdminError.BadRequest($"q, host and trace may have {SearchTerm.MaxLength} characters together.");
        }

        SearchTerm[] whole = [new("host", Host ?? "", IsWhole: true), new("trace_id", Trace ?? "", IsWhole: true)];
        return [.. whole.Where(term => term.Text.Length > 0), .. SearchTerm.Parse(Q ?? "")];
    }

    public EventFilter ToFilter(string? ns, TimeProvider time) => new()
    {
        Namespace = ns,
        Agent = Agent,
        Verdict = Verdict is null || Verdicts.Contains(Verdict)
            ? Verdict
            : throw AdminError.BadRequest($"verdict: '{Verdict}' is not one of {string.Join(", ", Verdicts)}."),
        Reason = Reason,
        Connector = Connector,
        Model = Model,
        Run = Run is null ? null : AdminRequest.ValidRun(Run),
        Since = Moments.Read("since", Since, time),
        Until = Moments.Read("until", Until, time),
    };
}
