using System.Data.Common;
using Dapper;
using Rein.Operator.Ledger.Storage;

namespace Rein.Operator.Ledger.Audit;

/// <summary>Sums that are kept up with each append, so that no report has to read the records.</summary>
internal static class RollUps
{
    public const long MinuteMs = TimeSpan.MillisecondsPerMinute;
    public const long HourMs = TimeSpan.MillisecondsPerHour;
    public const long DayMs = TimeSpan.MillisecondsPerDay;

    public static long StartOf(long timeMs, long grainMs) => timeMs - (timeMs % grainMs);

    public static async Task AddAsync(DbConnection connection, IReadOnlyList<StoredRecord> links, IReadOnlyList<AuditRecord> records)
    {
        await AddSpansAsync(connection, links);
        await AddTotalsAsync(connection, links, records);
        await RunRollUps.AddAsync(connection, links, records);
        await AddTrendsAsync(connection, links, records);
    }

    /// <summary>The span of the chain that holds each hour and each kind of record. A query reads only there, or not at all.</summary>
    private static async Task AddSpansAsync(DbConnection connection, IReadOnlyList<StoredRecord> links)
    {
        var hours = from link in links
                    group link.Seq by StartOf(link.TimeMs, HourMs) into hour
                    select new { start = hour.Key, first = hour.Min(), last = hour.Max() };
        await connection.ExecuteAsync(
            "INSERT INTO hours VALUES (@start, @first, @last) ON CONFLICT (start_ms) DO UPDATE SET last_seq = excluded.last_seq",
            hours);

        var facets = from link in links
                     group link by (link.Namespace, link.Agent, link.Verdict, link.Reason, link.Connector, link.Model) into same
                     let one = same.First()
                     select new { one.Namespace, one.Agent, one.Verdict, one.Reason, one.Connector, one.Model, one.Seq, last = same.Last().Seq };
        await connection.ExecuteAsync(
            """
            INSERT INTO facets VALUES (@Namespace, @Agent, @Verdict, @Reason, @Connector, @Model, @Seq, @last)
            ON CONFLICT (namespace, agent, verdict, reason, connector, model) DO UPDATE SET last_seq = excluded.last_seq
            """,
            facets);
    }

    private static async Task AddTotalsAsync(DbConnection connection, IReadOnlyList<StoredRecord> links, IReadOnlyList<AuditRecord> records)
    {
        var totals = from entry in links.Zip(records, (link, record) => (Link: link, Record: record))
                     where entry.Record.IsTraffic
                     from grain in new[] { HourMs, DayMs }
                     let link = entry.Link
                     group entry.Record by (grain, start: StartOf(link.TimeMs, grain), link.Namespace, link.Agent, link.Model) into same
                     select new
                     {
                         same.Key.grain,
                         same.Key.start,
                         ns = same.Key.Namespace,
                         agent = same.Key.Agent,
                         model = same.Key.Model,
                         requests = same.Count(),
                         denied = same.Count(record => record.Verdict == "denied"),
                         input = same.Sum(record => record.Count("input_tokens")),
                         output = same.Sum(record => record.Count("output_tokens")),
                         cost = AuditRecord.CostOf(same),
                         unpriced = same.Count(record => record.IsUnpriced),
                     };
        await connection.ExecuteAsync(
            """
            INSERT INTO totals VALUES (@grain, @start, @ns, @agent, @model, @requests, @denied, @input, @output, @cost, @unpriced)
            ON CONFLICT (grain_ms, start_ms, namespace, agent, model) DO UPDATE SET
                requests = totals.requests + excluded.requests,
                denied = totals.denied + excluded.denied,
                input_tokens = totals.input_tokens + excluded.input_tokens,
                output_tokens = totals.output_tokens + excluded.output_tokens,
                cost = totals.cost + excluded.cost,
                unpriced = totals.unpriced + excluded.unpriced
            """,
            totals);
    }

    private static Task<int> AddTrendsAsync(DbConnection connection, IReadOnlyList<StoredRecord> links, IReadOnlyList<AuditRecord> records)
    {
        // A tunnel lasts as long as its client likes, and a refusal takes no time.
        static bool IsTimed(AuditRecord record) => record.Verdict == "allowed" && record.Count("status") >= 200;

        var trends = from entry in links.Zip(records, (link, record) => (Link: link, Record: record))
                     where entry.Record.IsTraffic
                     from grain in new[] { MinuteMs, HourMs }
                     group entry.Record by (grain, start: StartOf(entry.Link.TimeMs, grain), entry.Link.Namespace, entry.Link.Agent) into same
                     select new
                     {
                         same.Key.grain,
                         same.Key.start,
                         ns = same.Key.Namespace,
                         agent = same.Key.Agent,
                         requests = same.Count(),
                         denied = same.Count(record => record.Verdict == "denied"),
                         errors = same.Count(record => record.IsError),
                         timed = same.Count(IsTimed),
                         latency = (long)same.Where(IsTimed).Sum(record => record.Latency.TotalMilliseconds),
                         cost = AuditRecord.CostOf(same),
                     };
        return connection.ExecuteAsync(
            """
            INSERT INTO trends VALUES (@grain, @start, @ns, @agent, @requests, @denied, @errors, @timed, @latency, @cost)
            ON CONFLICT (grain_ms, start_ms, namespace, agent) DO UPDATE SET
                requests = trends.requests + excluded.requests,
                denied = trends.denied + excluded.denied,
                errors = trends.errors + excluded.errors,
                timed = trends.timed + excluded.timed,
                latency = trends.latency + excluded.latency,
                cost = trends.cost + excluded.cost
            """,
            trends);
    }
}
