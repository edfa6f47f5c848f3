using Dapper;
using Rein.Operator.Ledger.Storage;

namespace Rein.Operator.Ledger.Audit;

/// <summary>Removes what the ledger no longer needs.</summary>
internal sealed class Retention(ILedgerStore store, Checkpoints checkpoints, TimeProvider time)
{
    /// <summary>Small enough that budgets never wait long behind a deletion.</summary>
    private const int RecordsPerTransaction = 5000;

    /// <summary>A sidecar that is cut off for longer may have one batch stored twice, and its last lease charged twice.</summary>
    private static readonly TimeSpan SidecarMemory = TimeSpan.FromDays(35);

    private static readonly TimeSpan LongestRateWindow = TimeSpan.FromDays(1);

    /// <summary>A month, with room for a change of the clocks.</summary>
    private static readonly TimeSpan LongestBudgetWindow = TimeSpan.FromDays(32);

    /// <summary>Cuts only at a checkpoint, and signs for the cut first, so that what remains can still be verified.</summary>
    public async Task PruneRecordsAsync(TimeSpan keep, CancellationToken cancellationToken)
    {
        var cutoff = Before(keep);
        const string Oldest = "SELECT seq, hash FROM checkpoints WHERE time_ms < @cutoff OR pruned = 1 ORDER BY seq DESC LIMIT 1";
        var cuts = await store.ReadAsync(connection => connection.QueryAsync<(long, string)>(Oldest, new { cutoff }), cancellationToken);
        foreach (var (seq, hash) in cuts)
        {
            await checkpoints.AddAsync(new Checkpoint(seq, hash, Pruned: true), cancellationToken);

            const string DeleteSome = """
                DELETE FROM records WHERE seq <= @seq AND seq < (SELECT MIN(seq) FROM records) + @count;
                DELETE FROM run_records WHERE seq <= @seq AND seq < (SELECT MIN(seq) FROM run_records) + @count;
                """;
            while (await ExecuteAsync(DeleteSome, new { seq, count = RecordsPerTransaction }, cancellationToken) > 0)
            {
                cancellationToken.ThrowIfCancellationRequested();
            }

            await ExecuteAsync(
                """
                DELETE FROM checkpoints WHERE seq < @seq;
                DELETE FROM hours WHERE last_seq <= @seq;
                DELETE FROM facets WHERE last_seq <= @seq;
                DELETE FROM runs WHERE last_seq <= @seq;
                DELETE FROM marks WHERE time_ms < @cutoff AND NOT EXISTS (SELECT 1 FROM runs WHERE runs.run = marks.run);
                DELETE FROM trends WHERE grain_ms = @hour AND start_ms < @cutoff - @hour;
                DELETE FROM totals WHERE grain_ms = @hour AND start_ms < @cutoff - @hour;
                """,
                new { seq, cutoff, hour = RollUps.HourMs },
                cancellationToken);
        }
    }

    /// <summary>
    /// Removes what no limit and no replica can ask about again. A budget that never resets has the window 0, and stays unless it is a run's. So does
    /// the
    /// latest change of each resource that exists, which keeps a restarted operator from recording it twice.
    /// </summary>
    public Task PruneBookkeepingAsync(CancellationToken cancellationToken) => ExecuteAsync(
        """
        DELETE FROM spools WHERE time_ms < @forgotten;
        DELETE FROM leases WHERE expires_ms < @forgotten;
        DELETE FROM rate_hits WHERE time_ms < @outOfWindow;
        DELETE FROM trends WHERE grain_ms = 60000 AND start_ms < @outOfWindow;
        DELETE FROM budgets WHERE (window_ms > 0 OR counter LIKE '% run %') AND window_ms < @closed
            AND NOT EXISTS (SELECT 1 FROM leases WHERE leases.counter = budgets.counter AND leases.window_ms = budgets.window_ms);

        -- A request that arrives meanwhile changes taken, and so keeps its counter.
        DELETE FROM rates WHERE (counter, taken) IN (
            SELECT counter, taken FROM rates AS idle WHERE NOT EXISTS (SELECT 1 FROM rate_hits WHERE rate_hits.counter = idle.counter));

        DELETE FROM changes WHERE uid IN (SELECT uid FROM changes WHERE generation < 0 AND time_ms < @forgotten);
        DELETE FROM changes WHERE time_ms < @forgotten AND generation > 0
            AND EXISTS (SELECT 1 FROM changes AS later WHERE later.uid = changes.uid AND later.generation > changes.generation);
        """,
        new { forgotten = Before(SidecarMemory), outOfWindow = Before(LongestRateWindow), closed = Before(LongestBudgetWindow + SidecarMemory) },
        cancellationToken);

    private long Before(TimeSpan age) => (time.GetUtcNow() - age).ToUnixTimeMilliseconds();

    private Task<int> ExecuteAsync(string sql, object parameters, CancellationToken cancellationToken) =>
        store.WriteAsync(connection => connection.ExecuteAsync(sql, parameters), cancellationToken);
}
