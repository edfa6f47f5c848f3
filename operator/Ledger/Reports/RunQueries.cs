using System.Data.Common;
using Dapper;
using Rein.Operator.Ledger.Storage;

namespace Rein.Operator.Ledger.Reports;

/// <summary>Which runs to list. A field that is null does not narrow them.</summary>
internal sealed record RunFilter(string? Namespace = null, string? Agent = null, string? Run = null)
{
    public long BeforeSeq { get; init; } = long.MaxValue;

    public int Limit { get; init; } = 100;
}

/// <summary>One agent's run, and the sums of its records.</summary>
internal sealed class RunRow : UsageRow
{
    public string Run { get; init; } = "";

    public string Pod { get; init; } = "";

    public long LastSeq { get; init; }

    public long LastMs { get; init; }

    public long Errors { get; init; }

    /// <summary>That of its latest call.</summary>
    public string Outcome { get; init; } = "";

    public string Reason { get; init; } = "";

    public List<string> Marks { get; } = [];
}

internal sealed class RunQueries(ILedgerStore store)
{
    private const string Select = """
        SELECT namespace, agent, run, pod, last_seq AS LastSeq, started_ms AS StartMs, last_ms AS LastMs, requests, denied, errors,
            input_tokens AS InputTokens, output_tokens AS OutputTokens, cost AS CostNanos, unpriced, outcome, reason FROM runs
        """;

    /// <summary>From the one that was active last.</summary>
    public Task<IReadOnlyList<RunRow>> ListAsync(RunFilter filter, CancellationToken cancellationToken) =>
        store.ReadAsync(connection => ListAsync(connection, filter), cancellationToken);

    private static async Task<IReadOnlyList<RunRow>> ListAsync(DbConnection connection, RunFilter filter)
    {
        // Only the first is searched by its index: the concatenation keeps a database from choosing another's.
        (string Column, string? Value)[] given = [("Run", filter.Run), ("Agent", filter.Agent), ("Namespace", filter.Namespace)];
        var conditions = given.Where(each => each.Value is not null)
            .Select((each, index) => $"{each.Column}{(index == 0 ? "" : " || ''")} = @{each.Column}")
            .Append("last_seq < @BeforeSeq");
        var page = $"{Select} WHERE {string.Join(" AND ", conditions)} ORDER BY last_seq DESC LIMIT @Limit";
        var runs = (await connection.QueryAsync<RunRow>(page, filter)).ToList();
        var marks = await connection.QueryAsync<(string Run, string Namespace, string Agent, string Mark)>(
            $"SELECT run, namespace, agent, mark FROM ({page}) AS page JOIN marks USING (run, namespace, agent) ORDER BY time_ms, mark",
            filter);
        var byRun = marks.ToLookup(each => (each.Run, each.Namespace, each.Agent), each => each.Mark);
        runs.ForEach(run => run.Marks.AddRange(byRun[(run.Run, run.Namespace, run.Agent)]));
        return runs;
    }
}
