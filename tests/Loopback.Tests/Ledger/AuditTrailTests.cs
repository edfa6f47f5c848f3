using System.Security.Cryptography;
using System.Text;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Reports;
using Rein.Operator.Ledger.Storage;
using Rein.Operator.Settings;
using Rein.Operator.Xds;

namespace Rein.Loopback.Tests.Ledger;

public sealed class AuditTrailTests
{
    private static readonly SigningKey Key = new(SigningKey.NewPem());
    private static readonly SidecarIdentity Sidecar = new("shop", "uid", "bot") { PodName = "bot-1" };

    private static readonly (string Sql, string Fault)[] Tampering =
    [
        ("UPDATE records SET body = REPLACE(body, '\"n\":3', '\"n\":9')", "Record 3 has been edited"),
        ("UPDATE records SET agent = 'other' WHERE seq = 2", "Record 2 has been edited"),
        ("DELETE FROM records WHERE seq = 4", "Record 4 has been removed"),
        ("DELETE FROM records WHERE seq < 3", "Record 1 has been removed"),
        ("UPDATE records SET seq = -seq WHERE seq IN (2, 3); UPDATE records SET seq = 5 + seq WHERE seq < 0", "Record 2 has been edited or moved"),
        ("DELETE FROM records WHERE seq > 4", "Its tail has been cut"),
        ("UPDATE checkpoints SET token = token || 'A'", "not signed by this key"),
        ("DELETE FROM records; UPDATE checkpoints SET pruned = 1", "Its tail has been cut"),
    ];

    public static TheoryData<string, string, string> Tamperings =>
        [.. from kind in (string[])["sqlite", "postgres"] from each in Tampering select (kind, each.Sql, each.Fault)];

    [Fact]
    public void ReleasedMigrations_NeverChange()
    {
        string[] pinned = ["4ab3176cc2681ef1", "1167d6c7d0b1de6b"];

        Assert.Equal(pinned, Migrations.Steps.Select(step => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(step)))[..16]));
    }

    [Theory]
    [MemberData(nameof(TestStore.Kinds), MemberType = typeof(TestStore))]
    public async Task BatchSentAgain_IsStoredOnce_AlsoThroughTwoReplicasAtOnce(string kind)
    {
        using var test = new TestStore(kind);
        using var second = test.Options.OpenStore(test.Directory);
        AuditTrail[] replicas = [new(test.Store, test.Time), new(second, test.Time)];

        for (var first = 1; first < 20; first += 2)
        {
            await Task.WhenAll(replicas.Select(trail => trail.AppendAsync("spool", first, Records(test, first, count: 4), default)));
        }

        var stored = await new EventQueries(test.Store).RecordsAfterAsync(0, default);
        Assert.Equal(Enumerable.Range(1, 22), stored.Select(record => (int)RecordExport.ToJson(record)["n"]!));
        Assert.Null((await VerifyAsync(test)).Fault);
    }

    [Theory]
    [MemberData(nameof(Tamperings))]
    public async Task Tampering_IsFound(string kind, string sql, string fault)
    {
        using var test = await SignedAsync(kind);
        Assert.Equal(new Verification(1, 6, 6, null), await VerifyAsync(test));

        await test.ExecuteAsync(sql);

        Assert.Contains(fault, (await VerifyAsync(test)).Fault);
    }

    [Theory]
    [MemberData(nameof(TestStore.Kinds), MemberType = typeof(TestStore))]
    public async Task ChainThatIsCutOrRebuiltWithItsCheckpoints_IsFoundByOneKeptOutside(string kind)
    {
        using var test = await SignedAsync(kind);
        var outside = Assert.Single(await new EventQueries(test.Store).CheckpointsAsync(default));

        await test.ExecuteAsync(
            "DELETE FROM checkpoints; DELETE FROM records WHERE seq > 4; UPDATE chain SET seq = 4, hash = (SELECT hash FROM records WHERE seq = 4)");
        Assert.Null((await VerifyAsync(test)).Fault);
        Assert.Contains("Its tail has been cut", (await VerifyAsync(test, outside)).Fault);

        await new AuditTrail(test.Store, test.Time).AppendAsync("forger", 1, Records(test, 50, count: 3), default);
        Assert.Contains("rewritten at or before record 6", (await VerifyAsync(test, outside)).Fault);
    }

    [Theory]
    [MemberData(nameof(TestStore.Kinds), MemberType = typeof(TestStore))]
    public async Task Retention_RemovesOldRecords_AndTheRestStillVerify(string kind)
    {
        using var test = await SignedAsync(kind);
        using var checkpoints = new Checkpoints(test.Store, Key, new Outbound(), test.Time);
        var start = test.Time.GetUtcNow();
        test.Time.Advance(TimeSpan.FromDays(10));
        await new AuditTrail(test.Store, test.Time).AppendAsync("spool", 7, Records(test, 7, count: 2), default);
        await checkpoints.SignHeadAsync(default);
        var retention = new Retention(test.Store, checkpoints, test.Time);

        await retention.PruneRecordsAsync(TimeSpan.FromDays(7), default);
        await retention.PruneBookkeepingAsync(default);

        Assert.Equal(2, await test.NumberAsync("SELECT COUNT(*) FROM records"));
        Assert.Equal(new Verification(7, 8, 8, null), await VerifyAsync(test));
        var total = await new UsageQueries(test.Store).SumAsync(new UsageFilter(start, test.Time.GetUtcNow().AddDays(1), UsageBy.None), default);
        Assert.Equal(8, Assert.Single(total).Requests);

        await test.ExecuteAsync("DELETE FROM records WHERE seq = 7");
        Assert.Contains("Record 7 has been removed", (await VerifyAsync(test)).Fault);
    }

    [Theory]
    [MemberData(nameof(TestStore.Kinds), MemberType = typeof(TestStore))]
    public async Task Record_GetsItsIdentityFromTheToken_AndABadOneHoldsUpNoOther(string kind)
    {
        using var test = new TestStore(kind);
        string[] lines =
        [
            """{"verdict":"allowed","agent_id":"admin","namespace":"kube-system","model":"a\u0000b","input_tokens":"many","cost_usd":-5}""",
            "not json",
            """{"verdict":"changed","user":"admin"}""",
        ];
        var records = lines.Select(line => AuditRecord.FromSidecar(Encoding.UTF8.GetBytes(line), Sidecar, test.Time.GetUtcNow())).ToList();

        await new AuditTrail(test.Store, test.Time).AppendAsync("spool", 1, records, default);

        var stored = await new EventQueries(test.Store).RecordsAfterAsync(0, default);
        Assert.Equal(
            ["allowed shop bot", "gap shop bot", "gap shop bot"],
            stored.Select(record => $"{record.Verdict} {record.Namespace} {record.Agent}"));
        Assert.Equal("bot-1", (string?)RecordExport.ToJson(stored[0])["pod"]);
        Assert.Null((await VerifyAsync(test)).Fault);
    }

    [Theory]
    [MemberData(nameof(TestStore.Kinds), MemberType = typeof(TestStore))]
    public async Task Queries_FilterPageAndSum(string kind)
    {
        using var test = new TestStore(kind);
        var trail = new AuditTrail(test.Store, test.Time);
        var noon = test.Time.GetUtcNow();
        await trail.AppendAsync(
            "a",
            1,
            Records(test, 1, count: 3, """ "verdict":"allowed","model":"gpt-4o","input_tokens":10,"cost_usd":0.1 """),
            default);
        test.Time.Advance(TimeSpan.FromHours(2));
        await trail.AppendAsync("b", 1, Records(test, 4, count: 1, """ "verdict":"allowed","model":"mine","unpriced":true """), default);
        await trail.AppendAsync("c", 1, Records(test, 5, count: 2, """ "verdict":"denied","reason":"egress_denied" """), default);
        async Task<string> SeqsAsync(EventFilter filter) =>
            string.Join(' ', (await new EventQueries(test.Store).ListAsync(filter, default)).Select(record => record.Seq));

        Assert.Equal("6 5", await SeqsAsync(new() { Limit = 2 }));
        Assert.Equal("4 3", await SeqsAsync(new() { Limit = 2, BeforeSeq = 5, Namespace = "shop", Agent = "bot" }));
        Assert.Equal("6 5", await SeqsAsync(new() { Verdict = "denied", Reason = "egress_denied" }));
        Assert.Equal("2 3", await SeqsAsync(new() { Model = "gpt-4o", Verdict = "allowed", AfterSeq = 1 }));
        Assert.Equal("3 2 1", await SeqsAsync(new() { Since = noon, Until = noon.AddHours(2) }));
        Assert.Equal("", await SeqsAsync(new() { Since = noon.AddDays(1) }));
        Assert.Equal("", await SeqsAsync(new() { Agent = "bot' OR '1'='1" }));

        var usage = new UsageQueries(test.Store);
        var byModel = await usage.SumAsync(new UsageFilter(noon, noon.AddHours(3), UsageBy.Model) { Hourly = true, Namespace = "shop" }, default);
        Assert.Equal(
            [" 2 2 $0.00", "gpt-4o 3 0 $0.30", "mine 1 0 unknown"],
            byModel.Select(row => $"{row.Model} {row.Requests} {row.Denied} {row.CostText}"));
        Assert.Equal("$0.30+unknown", Assert.Single(await usage.TodayAsync(noon, default)).CostText);
    }

    private static List<AuditRecord> Records(TestStore test, int first, int count, string fields = "\"verdict\":\"allowed\"")
    {
        var now = test.Time.GetUtcNow();
        var lines = Enumerable.Range(first, count).Select(n => $$"""{"time":"{{now:O}}",{{fields}},"n":{{n}}}""");
        return [.. lines.Select(line => AuditRecord.FromSidecar(Encoding.UTF8.GetBytes(line), Sidecar, now))];
    }

    private static async Task<TestStore> SignedAsync(string kind)
    {
        var test = new TestStore(kind);
        using var checkpoints = new Checkpoints(test.Store, Key, new Outbound(), test.Time);
        await new AuditTrail(test.Store, test.Time).AppendAsync("spool", 1, Records(test, 1, count: 6), default);
        await checkpoints.SignHeadAsync(default);
        return test;
    }

    private static Task<Verification> VerifyAsync(TestStore test, params string[] outside) =>
        AuditVerifier.VerifyAsync(new EventQueries(test.Store), new SigningKey(Key.PublicPem), outside, default);
}
