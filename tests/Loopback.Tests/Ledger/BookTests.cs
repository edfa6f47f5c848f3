using System.Text;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Ledger.Limits;
using Rein.Operator.Manifests;
using Rein.Protos;

namespace Rein.Loopback.Tests.Ledger;

/// <summary>Budgets and rates as the ledger keeps them.</summary>
public sealed class BookTests
{
    private static readonly ObjectKey Bot = new("default", "bot");

    [Theory]
    [MemberData(nameof(TestStore.Kinds), MemberType = typeof(TestStore))]
    public async Task FirstCallsTogether_CannotAllHaveTheLastOfABudget(string kind)
    {
        using var test = new TestStore(kind);
        var book = new BudgetBook(test.Store, test.Time);
        var exhausted = 0;
        book.Exhausted += _ => Interlocked.Increment(ref exhausted);
        var budget = Budget("tokens: 150, per: Day");

        var responses = await Task.WhenAll(Enumerable.Range(0, 8).Select(n => book.RenewAsync($"{n}", budget, Ask(1, need: 100), default)));

        Assert.Equal(100, responses.Sum(response => response.Granted));
        Assert.Equal(
            7,
            responses.Count(
                response => response.Refusal.StartsWith("Of 150 tokens, 0 tokens is spent and 100 tokens is held", StringComparison.Ordinal)));
        Assert.Equal(1, exhausted);
    }

    [Theory]
    [MemberData(nameof(TestStore.Kinds), MemberType = typeof(TestStore))]
    public async Task RepeatedOrLateRequest_ChangesNothing_AndADeadPodForfeitsOnlyItsLease(string kind)
    {
        using var test = new TestStore(kind);
        var book = new BudgetBook(test.Store, test.Time);
        var budget = Budget("tokens: 1000, per: Total");
        async Task<(long, long)> StandingAsync() => (await book.StandingsAsync([budget], default)).Select(each => (each.Spent, each.Held)).Single();

        await book.RenewAsync("lease", budget, Ask(1, need: 100), default);
        await book.RenewAsync("lease", budget, Ask(3, spent: 40, kept: 100), default);
        await book.RenewAsync("lease", budget, Ask(3, spent: 40, kept: 100), default);
        await book.RenewAsync("lease", budget, Ask(2, spent: 10, kept: 10), default);
        Assert.Equal((40, 60), await StandingAsync());

        test.Time.Advance(TimeSpan.FromMinutes(5));
        Assert.Equal((100, 0), await StandingAsync());

        // It was only cut off after all, and comes back with what it really spent.
        await book.RenewAsync("lease", budget, Ask(4, spent: 55, kept: 55), default);
        Assert.Equal((55, 0), await StandingAsync());
    }

    [Theory]
    [MemberData(nameof(TestStore.Kinds), MemberType = typeof(TestStore))]
    public async Task Counter_SurvivesEdits_ResetsWithItsWindow_AndIsSharedOnlyIfAsked(string kind)
    {
        using var test = new TestStore(kind);
        var book = new BudgetBook(test.Store, test.Time);
        async Task<bool> GetsAsync(AgentBudget budget, long need) =>
            (await book.RenewAsync($"{Guid.NewGuid()}", budget, Ask(1, need: need), default)).Refusal == "";
        const string Tokyo = "per: Day, timeZone: Asia/Tokyo";

        await book.RenewAsync("old", Budget($"tokens: 100, {Tokyo}"), Ask(1, need: 100), default);
        Assert.False(await GetsAsync(Budget($"tokens: 150, {Tokyo}"), 51));
        Assert.True(await GetsAsync(Budget($"tokens: 100, {Tokyo}") with { Agent = Bot with { Name = "other" } }, 100));

        var shared = Budget($"tokens: 100, scope: Shared, {Tokyo}");
        Assert.True(await GetsAsync(shared, 60));
        Assert.False(await GetsAsync(shared with { Agent = Bot with { Name = "other" } }, 60));

        // Noon UTC is 21:00 in Tokyo.
        test.Time.Advance(TimeSpan.FromHours(3));
        Assert.True((await book.RenewAsync("old", Budget($"tokens: 100, {Tokyo}"), Ask(2, spent: 100, kept: 100, need: 1), default)).Retired);
        Assert.True(await GetsAsync(Budget($"tokens: 100, {Tokyo}"), 100));
    }

    [Theory]
    [MemberData(nameof(TestStore.Kinds), MemberType = typeof(TestStore))]
    public async Task Rate_Slides_AndSaysExactlyWhenThereIsRoomAgain(string kind)
    {
        using var test = new TestStore(kind);
        var book = new RateBook(test.Store, test.Time);
        var catalog = CatalogOf("{rates: [{name: burst, requests: 2, window: 1m, connector: openai}, {name: all, requests: 4, window: 1h}]}");
        async Task<long> WaitAfterAsync(int seconds, string connector = "openai")
        {
            test.Time.Advance(TimeSpan.FromSeconds(seconds));
            return (await book.TakeAsync(catalog, Bot, connector, run: "", default)).Refused?.RetryAfterMs ?? 0;
        }

        Assert.Equal(0, await WaitAfterAsync(0));
        Assert.Equal(0, await WaitAfterAsync(40));
        Assert.Equal(5_000, await WaitAfterAsync(15));
        Assert.Equal(0, await WaitAfterAsync(5));
        Assert.Equal(40_000, await WaitAfterAsync(0));
        Assert.Equal(0, await WaitAfterAsync(0, "stripe"));
        Assert.Equal(3_540_000, await WaitAfterAsync(0));
    }

    private static LeaseRequest Ask(long sequence, long spent = 0, long kept = 0, long need = 0) =>
        new() { Sequence = sequence, Spent = spent, Kept = kept, Need = need };

    private static AgentBudget Budget(string fields) => AgentBudget.Of(CatalogOf($"{{budgets: [{{name: daily, {fields}}}]}}"), Bot).Single();

    private static Catalog CatalogOf(string limits) =>
        new ManifestSet([ManifestReader.Read("test.yaml", Encoding.UTF8.GetBytes(Yaml.Policy($"{{limits: {limits}}}")))]).Catalog;
}
