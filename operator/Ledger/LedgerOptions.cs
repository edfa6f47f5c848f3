using Microsoft.Extensions.DependencyInjection;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Changes;
using Rein.Operator.Ledger.Limits;
using Rein.Operator.Ledger.Reports;
using Rein.Operator.Ledger.Storage;
using Rein.Operator.Xds;

namespace Rein.Operator.Ledger;

/// <summary>How the ledger is kept.</summary>
internal sealed record LedgerOptions
{
    public const string FileName = "ledger.db";

    /// <summary>A PostgreSQL connection. Without one, the ledger is a SQLite file.</summary>
    public string? Postgres { get; init; }

    /// <summary>The PEM roots that the PostgreSQL server must chain to.</summary>
    public string? PostgresCaFile { get; init; }

    /// <summary>How long records are kept. Null is for ever.</summary>
    public TimeSpan? Retention { get; init; }

    public TimeSpan CheckpointInterval { get; init; } = TimeSpan.FromMinutes(1);

    public Uri? CheckpointWebhook { get; init; }

    public ILedgerStore OpenStore(string directory) =>
        Postgres is null ? new SqliteStore(Path.Combine(directory, FileName)) : new PostgresStore(Postgres, PostgresCaFile);

    /// <summary>The connection holds a password.</summary>
    public override string ToString() => Postgres is null ? "SQLite" : "PostgreSQL";
}

internal static class LedgerServices
{
    /// <summary>The caller adds a <see cref="SigningKey"/> and an <see cref="IAgentBlocker"/>, and runs <see cref="LedgerUpkeep"/>.</summary>
    public static void AddLedger(this IServiceCollection services, LedgerOptions options, string directory)
    {
        services.AddSingleton(options).AddSingleton(_ => options.OpenStore(directory));
        services.AddSingleton<AuditTrail>().AddSingleton<Checkpoints>().AddSingleton<Retention>().AddSingleton<LedgerUpkeep>();
        services.AddSingleton<BudgetBook>().AddSingleton<RateBook>().AddSingleton<MarkBook>();
        services.AddSingleton<EventQueries>().AddSingleton<UsageQueries>().AddSingleton<RunQueries>().AddSingleton<TrendQueries>()
            .AddSingleton<EventSearch>();
        services.AddSingleton<ChangeLog>().AddHostedService(provider => provider.GetRequiredService<ChangeLog>());
        services.AddSingleton<SidecarCallers>().AddSingleton<LedgerService>();
    }
}
