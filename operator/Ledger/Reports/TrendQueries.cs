using Dapper;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Storage;

namespace Rein.Operator.Ledger.Reports;

/// <summary>How traffic fared in one minute or hour.</summary>
internal sealed class TrendRow
{
    public long Start { get; init; }

    public long Requests { get; init; }

    public long Denied { get; init; }

    public long Errors { get; init; }

    /// <summary>How many requests <see cref="Latency"/> is the sum of.</summary>
    public long Timed { get; init; }

    public long Latency { get; init; }

    public long Cost { get; init; }
}

internal sealed class TrendQueries(ILedgerStore store)
{
    private static readonly string[] Sums = ["requests", "denied", "errors", "timed", "latency", "cost"];

    /// <summary>Oldest first. A step with no traffic is left out.</summary>
    public Task<IEnumerable<TrendRow>> SumAsync(long grain, DateTimeOffset since, string? ns, string? agent, CancellationToken cancellationToken)
    {
        var sql = $"""
            SELECT start_ms AS start, {string.Join(", ", Sums.Select(column => $"CAST(SUM({column}) AS BIGINT) AS {column}"))} FROM trends
            WHERE grain_ms = @grain AND start_ms >= @start {(ns is null ? "" : "AND namespace = @ns")} {(agent is null ? "" : "AND agent = @agent")}
            GROUP BY start_ms ORDER BY start_ms
            """;
        var parameters = new { grain, start = RollUps.StartOf(since.ToUnixTimeMilliseconds(), grain), ns, agent };
        return store.ReadAsync(connection => connection.QueryAsync<TrendRow>(sql, parameters), cancellationToken);
    }
}
