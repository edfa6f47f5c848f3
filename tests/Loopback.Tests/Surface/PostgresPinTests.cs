using Dapper;
using Microsoft.Extensions.DependencyInjection;
using Npgsql;
using Rein.Loopback.Tests.Ledger;
using Rein.Operator.Ledger;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Reports;
using Rein.Operator.Ledger.Storage;

namespace Rein.Loopback.Tests.Surface;

/// <summary>Every release must take over the PostgreSQL ledger of every earlier one. Each dump has the keys of <see cref="StoredState"/>.</summary>
public sealed class PostgresPinTests
{
    public static TheoryData<string> Releases => [.. Directory.GetFiles(Root).Select(file => Path.GetFileNameWithoutExtension(file))];

    private static string Root => Repository.PathOf("tests/pins/postgres");

    [Fact]
    public async Task ThisRelease_HasADump()
    {
        var file = Path.Combine(Root, $"{StoredState.ThisRelease}.sql");
        if (Pins.AreBeingRecorded && !File.Exists(file))
        {
            var ledger = new LedgerOptions { Postgres = TestStore.CreateDatabase() };
            await StoredState.RecordAsync(ledger);
            var dump = (await RunningProgram.RunAsync([Tools.Need("pg_dump"), "--inserts", "--no-owner", ledger.Postgres])).Succeeded();

            // What is left out is for psql, or for one version of the server.
            string[] leftOut = ["--", "SET ", "\\", "SELECT pg_catalog.set_config"];
            var statements = dump.Split('\n').Where(line => line.Length > 0 && !leftOut.Any(start => line.StartsWith(start, StringComparison.Ordinal)));
            await File.WriteAllLinesAsync(file, statements);
        }

        Assert.True(File.Exists(file), $"There is no dump for {StoredState.ThisRelease}. Run tests/generate.");
    }

    [Theory]
    [MemberData(nameof(Releases))]
    public async Task Dump_StillHoldsItsRecordsAndSpend_AndItsChainGoesOn(string release)
    {
        var ledger = new LedgerOptions { Postgres = TestStore.CreateDatabase() };
        await using (var connection = new NpgsqlConnection($"{PostgresStore.Settings(ledger.Postgres)};Pooling=false"))
        {
            await connection.ExecuteAsync(await File.ReadAllTextAsync(Path.Combine(Root, $"{release}.sql")));
        }

        await using var mesh = await StoredState.StartAsync(release: null, ledger);

        var denied = Assert.Single((await mesh.AdminGetAsync("events?reason=egress_denied"))["items"]!.AsArray())!;
        var chat = Assert.Single((await mesh.AdminGetAsync("events?model=my-model"))["items"]!.AsArray())!;
        Assert.Equal(("denied.test", Chats.Cost), ((string?)denied["host"], (decimal)chat["cost_usd"]!));
        Assert.Equal("$0.10 of $10.00", (string?)(await mesh.AdminGetAsync($"agents/{TestMesh.Agent}"))["budgets"]![0]!["text"]);

        await StoredState.AssertRunIsKeptAsync(mesh, release);
        await mesh.VerdictAsync("https://later.test/");
        await mesh.RestartAsync(options => options.WithOperator(hosted => hosted with { Ledger = ledger }));
        await mesh.ItemsAsync("events?reason=egress_denied", 2);
        var key = new SigningKey(await File.ReadAllTextAsync(Path.Combine(StoredState.Root, release, "signing.pub")));
        var trail = await AuditVerifier.VerifyAsync(mesh.Mesh.Operator.Services.GetRequiredService<EventQueries>(), key, [], default);
        Assert.Equal((null, 2, trail.Last), (trail.Fault, trail.First, trail.SignedUpTo));
    }
}
