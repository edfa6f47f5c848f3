using System.Data.Common;
using Dapper;

namespace Rein.Operator.Ledger.Storage;

/// <summary>
/// The ledger's schema. Only ever append a step, and let it only add: a released step never changes, and an operator that
/// is rolled back must still be able to use the tables. Times are Unix milliseconds and dollars are billionths.
/// </summary>
internal static class Migrations
{
    /// <summary>Stands for the type of a key that rows are stored in the order of.</summary>
    private const string RowKey = "{row key}";

    public static IReadOnlyList<string> Steps { get; } =
    [
        """
        CREATE TABLE records (
            seq {row key}, time_ms BIGINT NOT NULL, namespace TEXT NOT NULL, agent TEXT NOT NULL, verdict TEXT NOT NULL,
            reason TEXT NOT NULL, connector TEXT NOT NULL, model TEXT NOT NULL, body TEXT NOT NULL, hash TEXT NOT NULL);
        CREATE INDEX records_by_namespace ON records (namespace, seq);
        CREATE INDEX records_by_agent ON records (agent, seq);
        CREATE INDEX records_by_verdict ON records (verdict, seq) WHERE verdict <> 'allowed';
        CREATE INDEX records_by_reason ON records (reason, seq) WHERE reason <> '';
        CREATE INDEX records_by_connector ON records (connector, seq) WHERE connector <> '';
        CREATE INDEX records_by_model ON records (model, seq) WHERE model <> '';

        CREATE TABLE chain (seq BIGINT NOT NULL, hash TEXT NOT NULL);
        INSERT INTO chain VALUES (0, '');
        CREATE TABLE checkpoints (
            seq BIGINT NOT NULL, pruned BIGINT NOT NULL, time_ms BIGINT NOT NULL, hash TEXT NOT NULL, token TEXT NOT NULL,
            posted BIGINT NOT NULL, PRIMARY KEY (seq, pruned));
        CREATE TABLE spools (id TEXT PRIMARY KEY, delivered BIGINT NOT NULL, time_ms BIGINT NOT NULL);
        CREATE TABLE changes (
            uid TEXT NOT NULL, generation BIGINT NOT NULL, kind TEXT NOT NULL, namespace TEXT NOT NULL, name TEXT NOT NULL,
            time_ms BIGINT NOT NULL, PRIMARY KEY (uid, generation));

        CREATE TABLE totals (
            grain_ms BIGINT NOT NULL, start_ms BIGINT NOT NULL, namespace TEXT NOT NULL, agent TEXT NOT NULL, model TEXT NOT NULL,
            requests BIGINT NOT NULL, denied BIGINT NOT NULL, input_tokens BIGINT NOT NULL, output_tokens BIGINT NOT NULL,
            cost BIGINT NOT NULL, unpriced BIGINT NOT NULL, PRIMARY KEY (grain_ms, start_ms, namespace, agent, model));
        CREATE TABLE hours (start_ms {row key}, first_seq BIGINT NOT NULL, last_seq BIGINT NOT NULL);
        CREATE TABLE facets (
            namespace TEXT NOT NULL, agent TEXT NOT NULL, verdict TEXT NOT NULL, reason TEXT NOT NULL, connector TEXT NOT NULL,
            model TEXT NOT NULL, first_seq BIGINT NOT NULL, last_seq BIGINT NOT NULL,
            PRIMARY KEY (namespace, agent, verdict, reason, connector, model));

        CREATE TABLE budgets (
            counter TEXT NOT NULL, window_ms BIGINT NOT NULL, committed BIGINT NOT NULL, exhausted BIGINT NOT NULL,
            PRIMARY KEY (counter, window_ms));
        CREATE TABLE leases (
            id TEXT PRIMARY KEY, counter TEXT NOT NULL, window_ms BIGINT NOT NULL, sequence BIGINT NOT NULL,
            granted BIGINT NOT NULL, spent BIGINT NOT NULL, expires_ms BIGINT NOT NULL);
        CREATE INDEX leases_by_counter ON leases (counter, window_ms, expires_ms);
        CREATE TABLE rates (counter TEXT PRIMARY KEY, taken BIGINT NOT NULL);
        CREATE TABLE rate_hits (counter TEXT NOT NULL, hit BIGINT NOT NULL, time_ms BIGINT NOT NULL, PRIMARY KEY (counter, hit));
        """,
        """
        CREATE TABLE runs (
            namespace TEXT NOT NULL, agent TEXT NOT NULL, run TEXT NOT NULL, pod TEXT NOT NULL, last_seq BIGINT NOT NULL,
            started_ms BIGINT NOT NULL, last_ms BIGINT NOT NULL, requests BIGINT NOT NULL, denied BIGINT NOT NULL, errors BIGINT NOT NULL,
            input_tokens BIGINT NOT NULL, output_tokens BIGINT NOT NULL, cost BIGINT NOT NULL, unpriced BIGINT NOT NULL,
            outcome TEXT NOT NULL, reason TEXT NOT NULL, PRIMARY KEY (run, namespace, agent));
        CREATE INDEX runs_by_seq ON runs (last_seq);
        CREATE INDEX runs_by_namespace ON runs (namespace, last_seq);
        CREATE INDEX runs_by_agent ON runs (agent, last_seq);

        CREATE TABLE run_records (seq {row key}, run TEXT NOT NULL);
        CREATE INDEX run_records_by_run ON run_records (run, seq);

        CREATE TABLE marks (
            namespace TEXT NOT NULL, agent TEXT NOT NULL, run TEXT NOT NULL, mark TEXT NOT NULL, time_ms BIGINT NOT NULL,
            PRIMARY KEY (run, namespace, agent, mark));

        CREATE TABLE trends (
            grain_ms BIGINT NOT NULL, start_ms BIGINT NOT NULL, namespace TEXT NOT NULL, agent TEXT NOT NULL, requests BIGINT NOT NULL,
            denied BIGINT NOT NULL, errors BIGINT NOT NULL, timed BIGINT NOT NULL, latency BIGINT NOT NULL, cost BIGINT NOT NULL,
            PRIMARY KEY (grain_ms, start_ms, namespace, agent));
        """,
    ];

    /// <summary>Call it in a transaction that excludes other replicas. Steps from a newer release are left alone.</summary>
    public static async Task ApplyAsync(DbConnection connection, string rowKeyType)
    {
        await connection.ExecuteAsync("CREATE TABLE IF NOT EXISTS migrations (step BIGINT PRIMARY KEY)");
        var applied = await connection.ExecuteScalarAsync<int>("SELECT COUNT(*) FROM migrations");
        foreach (var (index, step) in Steps.Index().Skip(applied))
        {
            await connection.ExecuteAsync(step.Replace(RowKey, rowKeyType));
            await connection.ExecuteAsync("INSERT INTO migrations VALUES (@step)", new { step = index + 1 });
        }
    }
}
