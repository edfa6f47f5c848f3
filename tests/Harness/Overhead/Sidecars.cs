using System.Diagnostics;
using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Rein.Common.Pods;
using Rein.Operator.Credentials.Storage;
using Rein.Operator.Hosting.Standalone;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Reports;

namespace Rein.Harness.Overhead;

/// <summary>Runs the published sidecar as a pod does, against an operator in this process, and checks what reached its ledger.</summary>
internal sealed class Sidecars(Workspace workspace, StandaloneOperator hosted, Report report) : IAsyncDisposable
{
    public const string EgressOnly = "egress-only";
    public const string Governed = "governed";

    /// <summary>Has the packs that a coding agent would have.</summary>
    public const string Coding = "coding";

    /// <summary>The folders that <c>tests/bench</c> publishes to.</summary>
    public const string Current = "sidecar";
    public const string Released = "released";

    private static readonly TimeSpan LedgerPatience = TimeSpan.FromSeconds(20);

    private readonly HttpClient _probe = new();

    /// <summary>The last release is among them once <c>tests/bench release</c> has published it.</summary>
    public IEnumerable<string> Builds => new[] { Current, Released }.Where(build => Directory.Exists(workspace.Installed(build)));

    public static async Task<Sidecars> StartOperatorAsync(Workspace workspace, Report report)
    {
        var hosted = await StandaloneOperator.StartAsync(new StandaloneOptions
        {
            ManifestPath = workspace.Scratch("manifests.yaml"),
            StateDirectory = Directory.CreateDirectory(workspace.Scratch("state")).FullName,
            Grants = new SealedFiles(workspace.Scratch("grants"), workspace.Scratch("grants.key")),
            UpstreamCaBundle = await File.ReadAllTextAsync(workspace.Scratch("upstream.crt")),
            Report = Console.Error.WriteLine,
            ConfigureLogging = _ => { },
        });
        await File.WriteAllTextAsync(Path.Combine(PodContract.IdentityDirectory, PodContract.TokenFile), hosted.XdsToken);
        return new Sidecars(workspace, hosted, report);
    }

    /// <summary>Gives a new sidecar, once it is ready, to a measurement. The governed one's client never has the key.</summary>
    public async Task<T> WithAsync<T>(string agent, Func<Subject, Task<T>> measure, string build = Current)
    {
        var before = await UsageAsync(agent);
        using var sidecar = await StartAsync(agent, build);
        var result = await measure(sidecar);
        await CheckLedgerAsync(agent, sidecar.Answered, before);
        return result;
    }

    /// <summary>Starts with empty volumes, so that it makes its CA and trust files as in a new pod.</summary>
    public async Task<Subject> StartAsync(string agent, string build = Current, long heapLimit = 0)
    {
        Array.ForEach([.. Directory.GetFiles(PodContract.PrivateDirectory), .. Directory.GetFiles(PodContract.TrustDirectory)], File.Delete);
        var process = new Child(
            Cores.Subject,
            [workspace.Installed($"{build}/rein-sidecar"), "run"],
            ("DOTNET_GCHeapHardLimit", $"{heapLimit:X}"),
            (PodContract.AgentVariable, agent),
            (PodContract.NamespaceVariable, hosted.Namespace),
            (PodContract.ClusterDomainVariable, "cluster.local"),
            (PodContract.OperatorVariable, $"{hosted.XdsAddress}"),
            (PodContract.OperatorCaVariable, ""),
            (PodContract.CaptureVariable, "transparent"));
        process.DiscardOutput();
        await process.WaitUntilAsync(IsReadyAsync);

        var name = agent == Governed ? "Rein, governed" : "Rein, egress rules and audit";
        return new Subject(name, process, upstream => IPEndPoint.Parse($"192.0.2.11:{upstream.Port}"))
        {
            Key = agent == Governed ? "placeholder" : Calls.Key,
        };
    }

    public ValueTask DisposeAsync()
    {
        _probe.Dispose();
        return hosted.DisposeAsync();
    }

    private async Task<bool> IsReadyAsync()
    {
        try
        {
            using var response = await _probe.GetAsync($"http://127.0.0.1:{PodContract.HealthPort}{PodContract.ReadyPath}");
            return response.IsSuccessStatusCode;
        }
        catch (HttpRequestException)
        {
            return false;
        }
    }

    /// <summary>The ledger may have a few more calls than the client counted: those that were in flight when it stopped.</summary>
    private async Task CheckLedgerAsync(string agent, long answered, UsageRow before)
    {
        var cost = agent == Governed ? answered * Calls.CostUsd : 0;
        var waited = Stopwatch.StartNew();
        var after = await UsageAsync(agent);
        while ((after.Requests - before.Requests < answered || after.CostUsd - before.CostUsd < cost) && waited.Elapsed < LedgerPatience)
        {
            await Task.Delay(50);
            after = await UsageAsync(agent);
        }

        var gaps = await hosted.Services.GetRequiredService<EventQueries>().ListAsync(new EventFilter { Verdict = AuditRecord.Gap }, default);
        var (recorded, spent) = (after.Requests - before.Requests, after.CostUsd - before.CostUsd);
        report.Require(recorded >= answered, $"The ledger has {recorded:N0} records of the {answered:N0} calls of {agent}.");
        report.Require(spent >= cost, $"The ledger counted ${spent} of the ${cost} that {agent} spent.");
        report.Require(gaps.Count == 0, "The ledger has a gap where a sidecar dropped records.");
    }

    private async Task<UsageRow> UsageAsync(string agent)
    {
        var now = DateTimeOffset.UtcNow;
        var filter = new UsageFilter(now.AddDays(-1), now.AddDays(1), UsageBy.None) { Agent = agent };
        return (await hosted.Services.GetRequiredService<UsageQueries>().SumAsync(filter, default)).SingleOrDefault(new UsageRow());
    }
}
