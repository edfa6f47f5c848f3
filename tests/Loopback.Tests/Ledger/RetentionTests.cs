using Dapper;
using Rein.Operator.Ledger.Audit;

namespace Rein.Loopback.Tests.Ledger;

public sealed class RetentionTests
{
    [Theory]
    [MemberData(nameof(TestStore.Kinds), MemberType = typeof(TestStore))]
    public async Task Bookkeeping_LosesOnlyWhatNothingCanAskAboutAgain(string kind)
    {
        using var test = new TestStore(kind);
        long Ago(int days) => test.Time.GetUtcNow().AddDays(-days).ToUnixTimeMilliseconds();
        async Task<string> LeftAsync(string query) =>
            string.Join(' ', (await test.Store.ReadAsync(connection => connection.QueryAsync<string>(query), default)).Order());
        await test.ExecuteAsync($"""
            INSERT INTO budgets VALUES
                ('total', 0, 5, 0), ('month', {Ago(30)}, 5, 0), ('over', {Ago(70)}, 5, 0), ('leased', {Ago(70)}, 5, 0);
            INSERT INTO leases VALUES ('late', 'leased', {Ago(70)}, 1, 5, 0, {Ago(1)});
            INSERT INTO rates VALUES ('busy', 2), ('idle', 1);
            INSERT INTO rate_hits VALUES ('busy', 1, {Ago(2)}), ('busy', 2, {Ago(0)}), ('idle', 1, {Ago(2)});
            INSERT INTO changes VALUES
                ('living', 1, 'Agent', 'shop', 'a', {Ago(90)}), ('living', 2, 'Agent', 'shop', 'a', {Ago(80)}),
                ('gone', 1, 'Agent', 'shop', 'b', {Ago(90)}), ('gone', -1, 'Agent', 'shop', 'b', {Ago(80)}),
                ('just-gone', 1, 'Agent', 'shop', 'c', {Ago(90)}), ('just-gone', -1, 'Agent', 'shop', 'c', {Ago(1)});
            """);

        await new Retention(test.Store, checkpoints: null!, test.Time).PruneBookkeepingAsync(default);

        Assert.Equal("leased month total", await LeftAsync("SELECT counter FROM budgets"));
        Assert.Equal("busy", await LeftAsync("SELECT counter FROM rates"));
        Assert.Equal("just-gone:-1 just-gone:1 living:2", await LeftAsync("SELECT uid || ':' || generation FROM changes"));
    }
}
