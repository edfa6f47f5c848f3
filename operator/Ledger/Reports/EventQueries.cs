using System.Data.Common;
using Dapper;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Storage;

namespace Rein.Operator.Ledger.Reports;

/// <summary>Which records to list. A field that is null does not narrow them.</summary>
internal sealed record EventFilter
{
    public const int MaxLimit = 1000;

    /// <summary>Changes to ClusterPolicies are in no namespace, so only an unnarrowed query has them.</summary>
    public string? Namespace { get; init; }

    public string? Agent { get; init; }

    public string? Verdict { get; init; }

    public string? Reason { get; init; }

    public string? Connector { get; init; }

    public string? Model { get; init; }

    public string? Run { get; init; }

    /// <summary>Text that the JSON must hold, in lowercase. It has no index, so bound the sequence numbers.</summary>
    public IReadOnlyList<string> Containing { get; init; } = [];

    /// <summary>Bounds a list that is newest first from below.</summary>
    public long FloorSeq { get; init; }

    public DateTimeOffset? Since { get; init; }

    /// <summary>Not included.</summary>
    public DateTimeOffset? Until { get; init; }

    /// <summary>For the next page of a list that is newest first.</summary>
    public long? BeforeSeq { get; init; }

    /// <summary>For following or exporting. When set, the list is oldest first.</summary>
    public long? AfterSeq { get; init; }

    public int Limit { get; init; } = 100;
}

/// <summary>Reads the audit trail.</summary>
internal sealed class EventQueries(ILedgerStore store) : IAuditSource
{
    public Task<IReadOnlyList<StoredRecord>> ListAsync(EventFilter filter, CancellationToken cancellationToken) =>
        store.ReadAsync(connection => ListAsync(connection, filter), cancellationToken);

    public Task<IReadOnlyList<StoredRecord>> RecordsAfterAsync(long seq, CancellationToken cancellationToken) =>
        ListAsync(new EventFilter { AfterSeq = seq, Limit = EventFilter.MaxLimit }, cancellationToken);

    public Task<IReadOnlyList<string>> CheckpointsAsync(CancellationToken cancellationToken) => store.ReadAsync<IReadOnlyList<string>>(
        async connection => [.. await connection.QueryAsync<string>("SELECT token FROM checkpoints ORDER BY seq, pruned DESC")],
        cancellationToken);

    /// <summary>The pattern for anything that holds this text.</summary>
    public static string Like(string text) => $"%{text.Replace(@"\", @"\\").Replace("%", @"\%").Replace("_", @"\_")}%";

    private async Task<IReadOnlyList<StoredRecord>> ListAsync(DbConnection connection, EventFilter filter)
    {
        var columns = ColumnsOf(filter);
        var parameters = new DynamicParameters(columns.ToDictionary(column => column.Name, column => (object?)column.Value));
        var (after, before) = (filter.AfterSeq ?? filter.FloorSeq, filter.BeforeSeq ?? long.MaxValue);
        async Task NarrowAsync(string spans)
        {
            var sql = $"SELECT COALESCE(MIN(first_seq), 0), COALESCE(MAX(last_seq), 0) FROM {spans}";
            var (first, last) = await connection.QuerySingleAsync<(long, long)>(sql, parameters);
            (after, before) = (Math.Max(after, first - 1), Math.Min(before, last + 1));
        }

        var leading = filter.Run is null ? columns.FirstOrDefault() : null;
        List<string> conditions = ["seq > @after AND seq < @before", .. columns.Select(column => Condition(column, leading))];
        foreach (var (index, text) in filter.Containing.Index())
        {
            parameters.Add($"text{index}", Like(text));
            conditions.Add($@"{store.Lowercase("body")} LIKE @text{index} ESCAPE '\'");
        }

        if (columns.Count > 0)
        {
            await NarrowAsync($"facets WHERE {string.Join(" AND ", columns.Select(column => $"{column.Name} = @{column.Name}"))}");
        }

        if (filter is not { Since: null, Until: null })
        {
            parameters.Add("since", filter.Since?.ToUnixTimeMilliseconds() ?? 0);
            parameters.Add("until", filter.Until?.ToUnixTimeMilliseconds() ?? long.MaxValue);
            await NarrowAsync($"hours WHERE start_ms > @since - {RollUps.HourMs} AND start_ms < @until");
            conditions.Add("time_ms >= @since AND time_ms < @until");
        }

        parameters.AddDynamicParams(new { after, before, run = filter.Run, limit = Math.Clamp(filter.Limit, 1, EventFilter.MaxLimit) });
        var order = filter.AfterSeq is null ? "DESC" : "ASC";
        var source = filter.Run is null ? "records" : "run_records JOIN records USING (seq)";
        conditions.AddRange(filter.Run is null ? [] : ["run = @run"]);
        var query = $"SELECT {StoredRecord.Fields} FROM {source} WHERE {string.Join(" AND ", conditions)} ORDER BY seq {order} LIMIT @limit";
        return [.. await connection.QueryAsync<StoredRecord>(query, parameters)];
    }

    /// <summary>The columns that are filtered on, from the one that usually leaves the fewest records.</summary>
    private static List<Column> ColumnsOf(EventFilter filter)
    {
        var isAllowed = filter.Verdict == "allowed";
        Column[] columns =
        [
            new("reason", filter.Reason, Unindexed: ""),
            new("verdict", isAllowed ? null : filter.Verdict, Unindexed: "allowed"),
            new("agent", filter.Agent),
            new("model", filter.Model, Unindexed: ""),
            new("namespace", filter.Namespace),
            new("connector", filter.Connector, Unindexed: ""),
            new("verdict", isAllowed ? filter.Verdict : null),
        ];
        return [.. columns.Where(column => column.Value is not null)];
    }

    /// <summary>Only the leading column is searched by its index: the concatenation keeps a database from choosing another's.</summary>
    private static string Condition(Column column, Column? leading)
    {
        if (column != leading)
        {
            return $"{column.Name} || '' = @{column.Name}";
        }

        // A partial index is used only by a query that repeats its condition.
        return $"{column.Name} = @{column.Name}" + (column.Unindexed is null ? "" : $" AND {column.Name} <> '{column.Unindexed}'");
    }

    /// <summary>A filter on a column, and the value that the column's index leaves out.</summary>
    private sealed record Column(string Name, string? Value, string? Unindexed = null);
}
