using System.Text.RegularExpressions;
using Rein.Common;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Reports;

namespace Rein.Loopback.Tests.Ledger;

public sealed class FleetTests
{
    [Theory]
    [MemberData(nameof(TestStore.Kinds), MemberType = typeof(TestStore))]
    public async Task TwoHundredCallsAtOnce_FromFiveSidecarsThroughTwoReplicas_KeepToABudgetForFifty(string kind)
    {
        const decimal Limit = 50 * Chats.Cost;
        await using var fleet = await Fleet.StartAsync(kind, Chats.Budget($"{Limit}"));
        var sidecars = await StartSidecarsAsync(fleet);

        // No call ends until every one has been decided, so nothing that settles can make room.
        var release = new TaskCompletionSource();
        fleet.Upstream.Handler = async context =>
        {
            await release.Task;
            await Chats.AnswerAsync(context);
        };
        var calls = Enumerable.Range(0, 200).Select(n => sidecars[n % sidecars.Count].ChatAsync()).ToList();
        await Eventually.Holds(() => Assert.Equal(200, fleet.Upstream.Requests.Count + calls.Count(call => call.IsCompleted)));
        release.SetResult();
        var verdicts = await Task.WhenAll(calls);

        var spent = fleet.Upstream.Requests.Count * Chats.Cost;
        Assert.InRange(spent, Limit * 0.9m, Limit);
        Assert.Equal(200 - fleet.Upstream.Requests.Count, verdicts.Count(verdict => verdict == "budget_exceeded"));
        await Eventually.Holds(async () =>
        {
            Assert.Equal(Money.ToNanos(spent), await fleet.Ledger.NumberAsync("SELECT SUM(spent) FROM leases"));
            Assert.Equal(Money.ToNanos(spent), await fleet.Ledger.NumberAsync($"SELECT SUM(cost) FROM totals WHERE grain_ms = {RollUps.DayMs}"));
            Assert.Equal(200, await fleet.Ledger.NumberAsync("SELECT COUNT(*) FROM records"));
        });
    }

    [Theory]
    [MemberData(nameof(TestStore.Kinds), MemberType = typeof(TestStore))]
    public async Task Rate_HoldsAcrossPods_WithARetryAfter(string kind)
    {
        await using var fleet = await Fleet.StartAsync(
            kind,
            Chats.Policy("limits: {rates: [{name: burst, requests: 7, window: 1h, connector: openai}]}"));
        var sidecars = await StartSidecarsAsync(fleet);

        var responses = await Task.WhenAll(Enumerable.Range(0, 30).Select(n => sidecars[n % sidecars.Count].PostAsync(Chats.Path, Chats.Body())));

        var refused = responses.Where(response => !response.IsSuccessStatusCode).ToList();
        Assert.Equal((7, 23), (fleet.Upstream.Requests.Count, refused.Count));
        Assert.All(refused, response => Assert.Equal((429, "rate_limited"), ((int)response.StatusCode, response.Verdict())));
        Assert.All(refused, response => Assert.InRange(response.Headers.RetryAfter!.Delta!.Value.TotalSeconds, 3500, 3600));
    }

    [Theory]
    [MemberData(nameof(TestStore.Kinds), MemberType = typeof(TestStore))]
    public async Task OperatorKilledUnderLoad_LosesNoRecord_AndCountsNoneTwice(string kind)
    {
        const string Limits = "limits: {budgets: [{name: all, usd: '100000', per: Total}]}";
        await using var fleet = await Fleet.StartAsync(kind, Chats.Policy(Limits) + Yaml.Policy(
            "{connectors: [{name: llm, url: 'http://llm.test', protocol: OpenAI}], egress: {allow: [{connector: llm}]}}", "plain"));
        var (process, address) = await StartOperatorProcessAsync(fleet, port: 0);
        var sidecar = await fleet.AddSidecarAsync(address);
        var isOver = false;
        async Task CallAsync()
        {
            while (!Volatile.Read(ref isOver))
            {
                using var response = await sidecar.PostAsync("/llm/v1/chat/completions", Chats.Body());
                await Task.Delay(10);
            }
        }

        var load = Task.WhenAll(Enumerable.Range(0, 3).Select(_ => CallAsync()));
        Task<long> StoredAsync() => fleet.Ledger.NumberAsync("SELECT COUNT(*) FROM records");
        for (var kills = 0; kills < 2; kills++)
        {
            var before = await StoredAsync();
            await Eventually.Holds(async () => Assert.True(await StoredAsync() > before + 40));
            process.Dispose();
            (process, _) = await StartOperatorProcessAsync(fleet, address.Port);
        }

        Volatile.Write(ref isOver, true);
        await load.InTime();

        using var last = process;
        await Eventually.Holds(async () => Assert.Equal(fleet.Records.Count, await StoredAsync()));
        IAuditSource trail = new EventQueries(fleet.Ledger.Store);
        var stored = await trail.AllAfterAsync(0, default).Select(record => (string?)RecordExport.ToJson(record)["trace_id"]).ToListAsync();
        Assert.Equal(fleet.Records.Select(record => record.TraceId).Order(), stored.Order());
        Assert.Null((await AuditVerifier.VerifyAsync(trail, SigningKey.LoadOrCreate(fleet.Ledger.Directory), [], default)).Fault);
        await Eventually.Holds(async () =>
            Assert.Equal(Money.ToNanos(fleet.Upstream.Requests.Count * Chats.Cost), await fleet.Ledger.NumberAsync("SELECT SUM(spent) FROM leases")));
    }

    [Theory]
    [MemberData(nameof(TestStore.Kinds), MemberType = typeof(TestStore))]
    public async Task WithTheStoreFailing_ASidecarSpendsItsLeaseAndThenDenies_AndABlockStillLands(string kind)
    {
        await using var fleet = await Fleet.StartAsync(kind, Chats.Budget("1000"));
        var replica = await fleet.AddOperatorAsync();
        var sidecar = await fleet.AddSidecarAsync(replica.XdsAddress);
        Assert.Equal("allowed", await sidecar.ChatAsync());

        await fleet.BreakLedgerAsync();
        var verdicts = new List<string>();
        for (var call = 0; call < 12; call++)
        {
            verdicts.Add(await sidecar.ChatAsync());
        }

        Assert.Equal([.. Enumerable.Repeat("allowed", 8), .. Enumerable.Repeat("budget_exceeded", 4)], verdicts);
        await File.AppendAllTextAsync(fleet.ManifestPath, Yaml.Agent(TestMesh.Agent, "{blocked: true}"));
        Assert.True(await replica.ApplyAsync(TestMesh.Agent, default));
        Assert.Equal("agent_blocked", await sidecar.ChatAsync());

        await fleet.MendLedgerAsync();
        await Eventually.Holds(async () => Assert.Equal(14 + 1, await fleet.Ledger.NumberAsync("SELECT COUNT(*) FROM records")));
        await Eventually.Holds(
            async () => Assert.Equal(Money.ToNanos(9 * Chats.Cost), await fleet.Ledger.NumberAsync("SELECT SUM(spent) FROM leases")));
    }

    [Fact]
    public async Task WithTheStoreFailing_ARateDenies_RatherThanGoUncounted()
    {
        await using var fleet = await Fleet.StartAsync("sqlite", Chats.Policy("limits: {rates: [{name: burst, requests: 100, window: 1m}]}"));
        var sidecar = await fleet.AddSidecarAsync((await fleet.AddOperatorAsync()).XdsAddress);

        await fleet.BreakLedgerAsync();
        Assert.Equal("rate_limited", await sidecar.ChatAsync());

        await fleet.MendLedgerAsync();
        Assert.Equal("allowed", await sidecar.ChatAsync());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task FullSpool_LeavesAGapWithItsCount_OrWithAuditRequiredStopsTraffic(bool required)
    {
        await using var fleet = await Fleet.StartAsync("sqlite", Chats.Policy($"audit: {{required: {(required ? "true" : "false")}}}"));
        var sidecar = await fleet.AddSidecarAsync((await fleet.AddOperatorAsync()).XdsAddress, options => options with { SpoolBytes = 2000 });
        await fleet.BreakLedgerAsync();

        for (var call = 1; call <= 10; call++)
        {
            await sidecar.ChatAsync();
            await Eventually.Holds(() => Assert.Equal(call, fleet.Records.Count));
        }

        await fleet.MendLedgerAsync();

        var events = new EventQueries(fleet.Ledger.Store);
        await Eventually.Holds(async () => Assert.Single(await events.ListAsync(new() { Verdict = "gap" }, default)));
        var lost = (int)RecordExport.ToJson((await events.ListAsync(new() { Verdict = "gap" }, default))[0])["count"]!;
        var kept = (await events.ListAsync(new() { Verdict = "allowed" }, default)).Count;
        Assert.Equal(10, kept + lost);
        Assert.Equal(required ? kept : 10, fleet.Upstream.Requests.Count);
        Assert.Equal(required ? "audit_unavailable" : null, fleet.Records.Last().Reason);
        Assert.Equal("allowed", await sidecar.ChatAsync());
    }

    private static async Task<List<HttpClient>> StartSidecarsAsync(Fleet fleet)
    {
        Uri[] replicas = [(await fleet.AddOperatorAsync()).XdsAddress, (await fleet.AddOperatorAsync()).XdsAddress];
        var sidecars = new List<HttpClient>();
        while (sidecars.Count < 5)
        {
            sidecars.Add(await fleet.AddSidecarAsync(replicas[sidecars.Count % replicas.Length]));
        }

        return sidecars;
    }

    /// <summary>Disposing the process sends it SIGKILL.</summary>
    private static async Task<(RunningProgram Process, Uri Address)> StartOperatorProcessAsync(Fleet fleet, int port)
    {
        string[] store = fleet.Ledger.Options.Postgres is { } url ? [url] : [];
        var harness = Path.Combine(AppContext.BaseDirectory, "Rein.Harness.dll");
        var process = new RunningProgram(
            ["dotnet", harness, "operator", $"{port}", Fleet.Token, fleet.ManifestPath, fleet.Ledger.Directory, .. store]);
        await process.WaitForAsync("listening on");
        return (process, new Uri(Regex.Match(process.Output, @"http://\S+").Value));
    }
}
