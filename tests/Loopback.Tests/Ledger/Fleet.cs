using System.Collections.Concurrent;
using Rein.Cli.Grants;
using Rein.Common.Files;
using Rein.Operator.Hosting.Standalone;
using Rein.Sidecar.ControlPlane;
using Rein.Sidecar.Core.Records;
using Rein.Sidecar.Hosting;

namespace Rein.Loopback.Tests.Ledger;

/// <summary>Several sidecars of one agent, and the operator replicas behind them, on one ledger.</summary>
internal sealed class Fleet : IAsyncDisposable
{
    public const string Token = "test-token";

    private readonly Stack<IAsyncDisposable> _running = [];
    private readonly TemporaryDirectory _manifests = new();

    private Fleet(string kind) => Ledger = new TestStore(kind);

    public TestStore Ledger { get; }

    public MockUpstream Upstream { get; private set; } = null!;

    /// <summary>What the sidecars logged.</summary>
    public ConcurrentQueue<TrafficRecord> Records { get; } = [];

    public string ManifestPath => Path.Combine(_manifests.Path, "test.yaml");

    public static async Task<Fleet> StartAsync(string kind, string yaml)
    {
        var fleet = new Fleet(kind) { Upstream = await MockUpstream.StartAsync() };
        fleet.Upstream.Handler = Chats.AnswerAsync;
        await File.WriteAllTextAsync(fleet.ManifestPath, yaml);
        return fleet;
    }

    public async Task<StandaloneOperator> AddOperatorAsync()
    {
        var replica = await StandaloneOperator.StartAsync(new StandaloneOptions
        {
            ManifestPath = ManifestPath,
            StateDirectory = Ledger.Directory,
            Grants = GrantLocation.Within(Ledger.Directory),
            Ledger = Ledger.Options,
            Xds = (0, Token),
            UpstreamCaBundle = MockUpstream.CaBundle,
            Report = diagnostic => Assert.Fail(diagnostic.ToString()),
            ConfigureLogging = _ => { },
        });
        _running.Push(replica);
        return replica;
    }

    /// <summary>Gives a client for its base URLs.</summary>
    public async Task<HttpClient> AddSidecarAsync(Uri operatorAddress, Func<SidecarOptions, SidecarOptions>? configure = null)
    {
        var options = new SidecarOptions
        {
            Agent = TestMesh.Agent,
            Operator = new OperatorEndpoint(operatorAddress, () => Token),
            PrivateDirectory = Ledger.Directory,
            TrustDirectory = Ledger.Directory,
            ProxyPort = 0,
            Network = Upstream,
            Record = Records.Enqueue,
            ConfigureLogging = _ => { },
        };
        var sidecar = await SidecarHost.StartAsync(configure?.Invoke(options) ?? options);
        _running.Push(sidecar);
        await sidecar.Ready.InTime();
        return new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri($"http://127.0.0.1:{sidecar.ProxyPort}") };
    }

    /// <summary>Makes every write to the ledger fail, as a full disk would.</summary>
    public Task BreakLedgerAsync() => RenameAsync("", "_gone");

    public Task MendLedgerAsync() => RenameAsync("_gone", "");

    public async ValueTask DisposeAsync()
    {
        while (_running.TryPop(out var part))
        {
            await part.DisposeAsync();
        }

        await Upstream.DisposeAsync();
        Ledger.Dispose();
        _manifests.Dispose();
    }

    private async Task RenameAsync(string from, string to)
    {
        foreach (var table in (string[])["chain", "budgets", "rates"])
        {
            await Ledger.ExecuteAsync($"ALTER TABLE {table}{from} RENAME TO {table}{to}");
        }
    }
}
