using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Reports;
using Rein.Operator.Ledger.Storage;
using Rein.Operator.Xds;

namespace Rein.Harness;

/// <summary>Fills a SQLite ledger with 30 days of records from 100 agents, as sidecars send them, and then times the dashboard's queries.</summary>
internal static class LedgerBenchmark
{
    private const int Agents = 100;
    private const int BatchSize = 500;
    private const int Repeats = 5;
    private const int RunLength = 100;

    private static readonly TimeSpan Span = TimeSpan.FromDays(30);
    private static readonly string[] Models = ["gpt-4o", "gpt-4o-mini", "claude-sonnet-4-5"];

    public static async Task RunAsync(int count)
    {
        var folder = Directory.CreateTempSubdirectory("rein-ledger-");
        var now = DateTimeOffset.UtcNow;
        try
        {
            using var store = new SqliteStore(Path.Combine(folder.FullName, "ledger.db"));
            await FillAsync(new AuditTrail(store, TimeProvider.System), count, now);
            Console.WriteLine($"{folder.GetFiles().Sum(file => file.Length) / count} bytes on disk for each record");
            await TimeQueriesAsync(new EventQueries(store), new UsageQueries(store), count, now);
            await TimeRunsAsync(store, count, now);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>Times parsing, hashing, storing and the sync to disk, and not the making of the records.</summary>
    private static async Task FillAsync(AuditTrail trail, int count, DateTimeOffset now)
    {
        var random = new Random(1);
        var clock = new Stopwatch();
        var lastTenthBegan = TimeSpan.Zero;
        for (var done = 0; done < count; done += BatchSize)
        {
            var agent = done / BatchSize % Agents;
            var sidecar = new SidecarIdentity($"team-{agent % 10}", $"pod-{agent}", $"agent-{agent}") { PodName = $"agent-{agent}-6b9548c655-hzd9d" };
            var lines = Enumerable.Range(done, BatchSize)
                .Select(index => Line(now - (Span * (1 - ((double)index / count))), RunOf(index), random)).ToList();
            lastTenthBegan = done <= count / 10 * 9 ? clock.Elapsed : lastTenthBegan;

            clock.Start();
            var records = lines.ConvertAll(line => AuditRecord.FromSidecar(line, sidecar, now));
            await trail.AppendAsync(sidecar.PodUid, first: done + 1, records, CancellationToken.None);
            clock.Stop();
        }

        var lastRate = count / 10 / (clock.Elapsed - lastTenthBegan).TotalSeconds;
        Console.WriteLine($"{count:N0} records: {count / clock.Elapsed.TotalSeconds:N0} a second, and {lastRate:N0} over the last tenth");
    }

    /// <summary>Scattered over the index, as real IDs are.</summary>
    private static string RunOf(int record) => Convert.ToHexStringLower(SHA256.HashData(BitConverter.GetBytes(record / RunLength)), 0, 6);

    private static byte[] Line(DateTimeOffset time, string run, Random random)
    {
        var model = Models[random.Next(Models.Length)];
        var verdict = random.Next(100) == 0 ? """ "denied","reason":"rule_denied","rule":"no-rm" """ : "\"allowed\"";
        return Encoding.UTF8.GetBytes($$"""
            {"time":"{{time:O}}","verdict":{{verdict}},"policy":"billing","operation":"llm.request","model":"{{model}}","requested_model":"{{model}}",
            "input_tokens":1200,"output_tokens":300,"usage":{"uncached_input":1200,"cached_input":0,"cache_write_5m":0,"cache_write_1h":0,
            "output":300,"reasoning":0,"is_estimate":false},"cost_usd":0.006,"method":"POST","host":"api.openai.com","port":443,
            "path":"/v1/chat/completions","connector":"openai","credential":"openai","status":200,"latency_ms":{{random.Next(2000)}},
            "trace_id":"{{Guid.NewGuid():N}}","protocol":"openai","run_id":"{{run}}"}
            """);
    }

    private static async Task TimeQueriesAsync(EventQueries events, UsageQueries usage, int count, DateTimeOffset now)
    {
        var filters = new Dictionary<string, EventFilter>
        {
            ["latest events"] = new(),
            ["a page from the middle"] = new() { BeforeSeq = count / 2 },
            ["one namespace"] = new() { Namespace = "team-3" },
            ["one agent"] = new() { Namespace = "team-3", Agent = "agent-13" },
            ["one agent's denials"] = new() { Namespace = "team-3", Agent = "agent-13", Verdict = "denied" },
            ["a namespace's denials"] = new() { Namespace = "team-3", Verdict = "denied" },
            ["one agent and model"] = new() { Namespace = "team-3", Agent = "agent-13", Model = "gpt-4o" },
            ["an hour, ten days ago"] = new() { Since = now.AddDays(-10), Until = now.AddDays(-10).AddHours(1) },
            ["an unknown agent"] = new() { Agent = "nobody" },
            ["no match: a namespace and an unused reason"] = new() { Namespace = "team-3", Reason = "loop_detected" },
            ["no match: an agent and an unused model"] = new() { Namespace = "team-3", Agent = "agent-13", Model = "o3" },
            ["no match: a namespace and an unused connector"] = new() { Namespace = "team-3", Connector = "stripe" },
        };
        foreach (var (name, filter) in filters)
        {
            await TimeAsync(name, () => events.ListAsync(filter, CancellationToken.None));
        }

        const UsageBy Everything = UsageBy.Time | UsageBy.Agent | UsageBy.Model;
        await TimeAsync("spend today", () => usage.TodayAsync(now, CancellationToken.None));
        await TimeAsync("24 hours by hour, agent and model", () => usage.SumAsync(new(now.AddDays(-1), now, Everything) { Hourly = true }, default));
        await TimeAsync("30 days by day, agent and model", () => usage.SumAsync(new(now - Span, now, Everything), default));
    }

    private static async Task TimeRunsAsync(ILedgerStore store, int count, DateTimeOffset now)
    {
        var (runs, events) = (new RunQueries(store), new EventQueries(store));
        await TimeAsync("latest runs", () => runs.ListAsync(new(), default));
        await TimeAsync("runs from the middle", () => runs.ListAsync(new() { BeforeSeq = count / 2 }, default));
        await TimeAsync("a namespace's runs", () => runs.ListAsync(new("team-3"), default));
        await TimeAsync("an agent's runs", () => runs.ListAsync(new("team-3", "agent-13"), default));
        await TimeAsync("one run", () => runs.ListAsync(new("team-0", Run: RunOf(0)), default));
        await TimeAsync("the oldest run's timeline", () => events.ListAsync(new() { Namespace = "team-0", Run = RunOf(0) }, default));
        await TimeAsync("the latest run's timeline", () => events.ListAsync(new() { Run = RunOf(count - 1), AfterSeq = 0 }, default));
        await TimeAsync("an unknown run's timeline", () => events.ListAsync(new() { Namespace = "team-0", Run = "none" }, default));
        await TimeAsync("a page of a search with no match", async () =>
            (await new EventSearch(store, events).PageAsync(new(), [new(null, "needle")], default)).Records);
        await TimeAsync<TrendRow>("7 days of trends", async () =>
            [.. await new TrendQueries(store).SumAsync(TimeSpan.MillisecondsPerHour, now.AddDays(-7), ns: null, agent: null, default)]);
    }

    private static async Task TimeAsync<T>(string name, Func<Task<IReadOnlyList<T>>> query)
    {
        var times = new List<double>();
        var rows = 0;
        for (var run = 0; run < Repeats; run++)
        {
            var started = Stopwatch.GetTimestamp();
            rows = (await query()).Count;
            times.Add(Stopwatch.GetElapsedTime(started).TotalMilliseconds);
        }

        Console.WriteLine($"{name,-48} {rows,5} rows  median {times.Order().ElementAt(Repeats / 2),6:0.0} ms  worst {times.Max(),6:0.0} ms");
    }
}
