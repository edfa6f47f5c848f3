using Dapper;
using Rein.Common;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Storage;

namespace Rein.Operator.Ledger.Reports;

/// <summary>What a usage report keeps apart. Everything else is summed.</summary>
[Flags]
internal enum UsageBy
{
    None = 0,
    Time = 1,
    Agent = 2,
    Model = 4,
}

/// <summary>Which usage to sum. The period is widened to whole hours, or to whole UTC days unless it is hourly.</summary>
internal sealed record UsageFilter(DateTimeOffset Since, DateTimeOffset Until, UsageBy By)
{
    public bool Hourly { get; init; }

    public string? Namespace { get; init; }

    public string? Agent { get; init; }
}

/// <summary>One line of a usage report. What it was not split by is empty or zero.</summary>
internal class UsageRow
{
    public long StartMs { get; init; }

    public string Namespace { get; init; } = "";

    public string Agent { get; init; } = "";

    /// <summary>Also empty for requests that ran no model.</summary>
    public string Model { get; init; } = "";

    public long Requests { get; init; }

    public long Denied { get; init; }

    public long InputTokens { get; init; }

    public long OutputTokens { get; init; }

    public long CostNanos { get; init; }

    /// <summary>Calls whose cost is unknown, and so is not in the sum.</summary>
    public long Unpriced { get; init; }

    public decimal CostUsd => Money.ToDollars(CostNanos);

    /// <summary>The cost for people. What is unpriced never reads as free.</summary>
    public string CostText => (Unpriced, CostNanos) switch
    {
        (0, _) => Money.Format(CostUsd),
        (_, 0) => "unknown",
        _ => $"{Money.Format(CostUsd)}+unknown",
    };
}

/// <summary>Reads the roll-ups.</summary>
internal sealed class UsageQueries(ILedgerStore store)
{
    private static readonly (UsageBy By, string Column, string Name)[] Keys =
    [
        (UsageBy.Time, "start_ms", "StartMs"),
        (UsageBy.Agent, "namespace", "Namespace"),
        (UsageBy.Agent, "agent", "Agent"),
        (UsageBy.Model, "model", "Model"),
    ];

    private static readonly (string Column, string Name)[] Sums =
    [
        ("requests", "Requests"), ("denied", "Denied"), ("input_tokens", "InputTokens"), ("output_tokens", "OutputTokens"),
        ("cost", "CostNanos"), ("unpriced", "Unpriced"),
    ];

    /// <summary>Ordered by time, agent and model.</summary>
    public Task<IReadOnlyList<UsageRow>> SumAsync(UsageFilter filter, CancellationToken cancellationToken)
    {
        var keys = Keys.Where(key => filter.By.HasFlag(key.By)).ToList();
        var grouping = string.Join(", ", keys.Select(key => key.Column).Prepend("grain_ms"));
        string[] selected =
        [
            .. keys.Select(key => $"{key.Column} AS {key.Name}"),
            .. Sums.Select(sum => $"CAST(SUM({sum.Column}) AS BIGINT) AS {sum.Name}"),
        ];
        var sql = $"""
            SELECT {string.Join(", ", selected)} FROM totals
            WHERE grain_ms = @grain AND start_ms >= @since AND start_ms < @until
            {(filter.Namespace is null ? "" : "AND namespace = @ns")} {(filter.Agent is null ? "" : "AND agent = @agent")}
            GROUP BY {grouping} ORDER BY {grouping}
            """;

        var grain = filter.Hourly ? RollUps.HourMs : RollUps.DayMs;
        var since = RollUps.StartOf(filter.Since.ToUnixTimeMilliseconds(), grain);
        var parameters = new { grain, since, until = filter.Until.ToUnixTimeMilliseconds(), ns = filter.Namespace, agent = filter.Agent };
        return store.ReadAsync<IReadOnlyList<UsageRow>>(
            async connection => [.. await connection.QueryAsync<UsageRow>(sql, parameters)],
            cancellationToken);
    }

    /// <summary>Each agent's usage in the UTC day that this moment is in.</summary>
    public Task<IReadOnlyList<UsageRow>> TodayAsync(DateTimeOffset now, CancellationToken cancellationToken) =>
        SumAsync(new UsageFilter(now, now.AddMilliseconds(1), UsageBy.Agent), cancellationToken);
}
