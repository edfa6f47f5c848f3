using System.Data.Common;
using System.Globalization;
using Dapper;
using Rein.Operator.Ledger.Storage;

namespace Rein.Operator.Ledger.Audit;

/// <summary>Keeps each run's sums, and the list of its records. They are beside the chain, so that an older operator can still add to it.</summary>
internal static class RunRollUps
{
    public const string Succeeded = "ok";
    public const string Failed = "failed";

    private const int LinksPerStatement = 500;

    public static async Task AddAsync(DbConnection connection, IReadOnlyList<StoredRecord> links, IReadOnlyList<AuditRecord> records)
    {
        var runs = links.Zip(records, (link, record) => (Link: link, Record: record))
            .Where(entry => entry.Record is { IsTraffic: true, Run.Length: > 0 })
            .GroupBy(entry => (entry.Record.Run, entry.Link.Namespace, entry.Link.Agent))
            .ToList();
        foreach (var run in runs)
        {
            foreach (var some in run.Chunk(LinksPerStatement))
            {
                var rows = string.Join(", ", some.Select(entry => string.Create(CultureInfo.InvariantCulture, $"({entry.Link.Seq}, @Run)")));

                // A chain whose tail was cut uses its numbers again. That is for rein audit verify to find, and must not stop the records.
                var sql = $"INSERT INTO run_records VALUES {rows} ON CONFLICT (seq) DO UPDATE SET run = excluded.run";
                var insert = new CommandDefinition(sql, new { run.Key.Run }, flags: CommandFlags.NoCache);
                await connection.ExecuteAsync(insert);
            }
        }

        await connection.ExecuteAsync(
            """
            INSERT INTO runs VALUES (
                @ns, @agent, @run, @pod, @seq, @started, @last, @requests, @denied, @errors, @input, @output, @cost, @unpriced, @outcome, @reason)
            ON CONFLICT (run, namespace, agent) DO UPDATE SET
                pod = excluded.pod, last_seq = excluded.last_seq, last_ms = excluded.last_ms, outcome = excluded.outcome, reason = excluded.reason,
                requests = runs.requests + excluded.requests,
                denied = runs.denied + excluded.denied,
                errors = runs.errors + excluded.errors,
                input_tokens = runs.input_tokens + excluded.input_tokens,
                output_tokens = runs.output_tokens + excluded.output_tokens,
                cost = runs.cost + excluded.cost,
                unpriced = runs.unpriced + excluded.unpriced
            """,
            runs.Select(run => Sum(run.Last().Link, [.. run.Select(entry => entry.Record)])));
    }

    private static object Sum(StoredRecord latest, List<AuditRecord> records) => new
    {
        ns = latest.Namespace,
        agent = latest.Agent,
        run = records[^1].Run,
        pod = records[^1].Text("pod"),
        seq = latest.Seq,
        started = records.Min(record => record.Time.ToUnixTimeMilliseconds() - (long)record.Latency.TotalMilliseconds),
        last = latest.TimeMs,
        requests = records.Count,
        denied = records.Count(record => record.Verdict == "denied"),
        errors = records.Count(record => record.IsError),
        input = records.Sum(record => record.Count("input_tokens")),
        output = records.Sum(record => record.Count("output_tokens")),
        cost = AuditRecord.CostOf(records),
        unpriced = records.Count(record => record.IsUnpriced),
        outcome = records[^1].IsError ? Failed : latest.Verdict == "allowed" ? Succeeded : latest.Verdict,
        reason = latest.Reason,
    };
}
