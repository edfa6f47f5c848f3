using System.Text;
using Rein.Operator.Api;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Limits;
using Rein.Operator.Ledger.Reports;
using Rein.Operator.Settings;
using Rein.Operator.Xds;

namespace Rein.Loopback.Tests.Ledger;

public sealed class RunLedgerTests
{
    private static readonly SidecarIdentity Sidecar = new("shop", "uid", "bot") { PodName = "bot-1" };

    [Theory]
    [MemberData(nameof(TestStore.Kinds), MemberType = typeof(TestStore))]
    public async Task Runs_AreSummedPagedAndMarked_AndGoWithTheirRecords(string kind)
    {
        using var test = new TestStore(kind);
        await AddAsync(test, """ "run_id":"a","verdict":"allowed","cost_usd":0.25,"status":200,"latency_ms":10 """);
        await AddAsync(test, """ "run_id":"b","verdict":"allowed","status":502,"latency_ms":30 """, """ "verdict":"allowed" """);
        await AddAsync(test, """ "run_id":"a","verdict":"denied","reason":"rule_denied","cost_usd":0.5 """);
        var (runs, marks) = (new RunQueries(test.Store), new MarkBook(test.Store, test.Time));
        await marks.AddAsync(new ObjectKey("shop", "bot"), "a", ["private", "untrusted"], default);
        async Task<IEnumerable<string>> ListAsync(RunFilter filter) =>
            (await runs.ListAsync(filter, default)).Select(run => $"{run.Run} {run.Requests} {run.CostText} {run.Outcome} {run.Marks.Count}");

        Assert.Equal(["a 2 $0.75 denied 2", "uid 1 $0.00 ok 0", "b 1 $0.00 failed 0"], await ListAsync(new("shop", "bot")));
        Assert.Equal(["b 1 $0.00 failed 0"], await ListAsync(new() { BeforeSeq = 3 }));
        Assert.Empty(await ListAsync(new("other", Run: "a")));
        Assert.Equal(
            [4, 1], (await new EventQueries(test.Store).ListAsync(new() { Run = "a", Namespace = "shop" }, default)).Select(each => each.Seq));
        var trend = Assert.Single(await new TrendQueries(test.Store).SumAsync(RollUps.MinuteMs, test.Time.GetUtcNow(), "shop", "bot", default));
        Assert.Equal((4, 1, 1, 2, 40), (trend.Requests, trend.Denied, trend.Errors, trend.Timed, trend.Latency));

        using var checkpoints = new Checkpoints(test.Store, new SigningKey(SigningKey.NewPem()), new Outbound(), test.Time);
        await checkpoints.SignHeadAsync(default);
        test.Time.Advance(TimeSpan.FromDays(2));
        await new Retention(test.Store, checkpoints, test.Time).PruneRecordsAsync(TimeSpan.FromDays(1), default);
        Assert.Empty(await ListAsync(new()));
        Assert.Empty(await marks.AddAsync(new ObjectKey("shop", "bot"), "a", [], default));
    }

    [Theory]
    [MemberData(nameof(TestStore.Kinds), MemberType = typeof(TestStore))]
    public async Task Search_FindsPartsOfValuesInAnyCase_AndGoesOnPastWhatOnePageReads(string kind)
    {
        using var test = new TestStore(kind);
        await AddAsync(test, """ "verdict":"allowed","model":"GPT-4o","path":"/Émile/50%_<b>" """, """ "verdict":"allowed","path":"/gpt" """);
        await AddAsync(test, [.. Enumerable.Repeat(""" "verdict":"allowed" """, EventSearch.MaxScanned)]);
        var search = new EventSearch(test.Store, new EventQueries(test.Store));
        async Task<string> PagesAsync(string words, long? after = null)
        {
            List<string> pages = [];
            for (EventFilter? filter = new() { AfterSeq = after }; filter is not null;)
            {
                var page = await search.PageAsync(filter, [.. SearchTerm.Parse(words)], default);
                pages.Add(string.Join(' ', page.Records.Select(record => record.Seq)));
                filter = page.Next is not { } next ? null : after is null ? filter with { BeforeSeq = next } : filter with { AfterSeq = next };
            }

            return string.Join('|', pages);
        }

        Assert.Equal(("|2 1", "1 2|", "1"), (await PagesAsync("gpt"), await PagesAsync("gpt", after: 0), await PagesAsync("model:gpt")));
        Assert.Equal(("|1", "|", "|"), (await PagesAsync("éMILE 0%_<B"), await PagesAsync("5_%"), await PagesAsync("model")));
    }

    private static Task AddAsync(TestStore test, params string[] records)
    {
        var now = test.Time.GetUtcNow();
        var parsed = records.Select(fields => AuditRecord.FromSidecar(Encoding.UTF8.GetBytes($$"""{"time":"{{now:O}}",{{fields}}}"""), Sidecar, now));
        return new AuditTrail(test.Store, test.Time).AppendAsync(Guid.NewGuid().ToString(), 1, [.. parsed], default);
    }
}
