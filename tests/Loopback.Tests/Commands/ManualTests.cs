using Microsoft.Extensions.DependencyInjection;
using Rein.Loopback.Tests.Ledger;
using Rein.Loopback.Tests.Surface;
using Rein.Operator.Ledger;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Reports;

namespace Rein.Loopback.Tests.Commands;

/// <summary>The pages of the manual that need no cluster, typed word for word.</summary>
public sealed class ManualTests
{
    private const string Backup = "docs/guides/backup.md";

    [Fact]
    public async Task LaptopTutorial_PrintsWhatItSays_AndItsStateSurvivesABackup()
    {
        Tools.Need("python3");
        using var reader = new Reader();

        await reader.FollowAsync("docs/start/tutorial-laptop.md");
        (await reader.TypeAsync("mkdir -p .local/share && mv state .local/share/rein")).Succeeded();
        await reader.FollowAsync(Backup, "Standalone");

        var events = (await reader.TypeAsync("rein events")).Succeeded();
        Assert.Contains("agent_blocked", events);
        Assert.Equal(events, (await reader.TypeAsync("rein events --state restored/rein")).Succeeded());
    }

    [Fact]
    public async Task PostgresLedger_RestoredAsTheGuideSays_HasItsSpendAndMarks_AndVerifies()
    {
        Tools.Need("pg_restore");
        var original = new LedgerOptions { Postgres = TestStore.CreateDatabase() };
        var restored = new LedgerOptions { Postgres = TestStore.CreateDatabase() };
        await StoredState.RecordAsync(original);
        using var reader = new Reader();
        reader.Export("LEDGER", original.Postgres);
        reader.Export("NEW_LEDGER", restored.Postgres);

        await reader.FollowAsync(Backup, "A ledger in PostgreSQL");

        await using var mesh = await StoredState.StartAsync(release: null, restored);
        Assert.Equal("$0.10 of $10.00", (string?)(await mesh.AdminGetAsync($"agents/{TestMesh.Agent}"))["budgets"]![0]!["text"]);
        await StoredState.AssertRunIsKeptAsync(mesh, StoredState.ThisRelease);
        var key = new SigningKey(await File.ReadAllTextAsync(Path.Combine(StoredState.Root, StoredState.ThisRelease, "signing.pub")));
        var trail = await AuditVerifier.VerifyAsync(mesh.Mesh.Operator.Services.GetRequiredService<EventQueries>(), key, [], default);
        Assert.Null(trail.Fault);
    }
}
