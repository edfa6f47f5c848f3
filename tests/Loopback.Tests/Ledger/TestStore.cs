using Dapper;
using Microsoft.Extensions.Time.Testing;
using Npgsql;
using Rein.Common.Files;
using Rein.Operator.Ledger;
using Rein.Operator.Ledger.Storage;

namespace Rein.Loopback.Tests.Ledger;

/// <summary>An empty ledger of either kind. The same tests run on both.</summary>
internal sealed class TestStore : IDisposable
{
    private readonly TemporaryDirectory _folder = new();

    public TestStore(string kind)
    {
        Options = new LedgerOptions { Postgres = kind == "postgres" ? CreateDatabase() : null };
        Store = Options.OpenStore(Directory);
    }

    public static TheoryData<string> Kinds => ["sqlite", "postgres"];

    public LedgerOptions Options { get; }

    public ILedgerStore Store { get; }

    public string Directory => _folder.Path;

    public FakeTimeProvider Time { get; } = new(new DateTimeOffset(2030, 1, 15, 12, 0, 0, TimeSpan.Zero));

    public Task<int> ExecuteAsync(string sql) => Store.WriteAsync(connection => connection.ExecuteAsync(sql), default);

    public Task<long> NumberAsync(string sql) => Store.ReadAsync(connection => connection.ExecuteScalarAsync<long>(sql), default);

    public void Dispose()
    {
        Store.Dispose();
        _folder.Dispose();
    }

    public static string CreateDatabase()
    {
        var server = Environment.GetEnvironmentVariable("REIN_TEST_POSTGRES");
        Assert.SkipWhen(server is null, "There is no PostgreSQL server. tests/run starts one, and names it in REIN_TEST_POSTGRES.");

        var name = $"rein_{Guid.NewGuid():N}";
        using var connection = new NpgsqlConnection(PostgresStore.Settings($"{server}/postgres").ToString());
        connection.Execute($"CREATE DATABASE {name}");
        return $"{server}/{name}";
    }
}
