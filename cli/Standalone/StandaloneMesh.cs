using Rein.Cli.Grants;
using Rein.Common.Files;
using Rein.Operator.Hosting.Standalone;
using Rein.Sidecar.Face;

namespace Rein.Cli.Standalone;

/// <summary>An operator and a sidecar in one process, joined by the same xDS stream as in a cluster.</summary>
internal sealed class StandaloneMesh(StandaloneOperator hostedOperator, EmbeddedSidecar sidecar) : IAsyncDisposable
{
    public StandaloneOperator Operator { get; } = hostedOperator;

    public EmbeddedSidecar Sidecar => sidecar;

    public int ProxyPort => sidecar.ProxyPort;

    /// <summary>Returns once the sidecar has its config.</summary>
    public static async Task<StandaloneMesh> StartAsync(MeshOptions options)
    {
        PrivateDirectory.Create(options.StateDirectory);
        PrivateDirectory.Create(options.LedgerDirectory ?? options.StateDirectory);
        PrivateDirectory.Create(options.BlockDirectory ?? options.StateDirectory);
        var started = await StandaloneOperator.StartAsync(options.ConfigureOperator(new StandaloneOptions
        {
            ManifestPath = options.ManifestPath,
            StateDirectory = options.StateDirectory,
            Grants = options.Grants ?? GrantLocation.Within(options.StateDirectory),
            FetchesCredentials = options.Grants is not null,
            Namespace = options.Namespace,
            SoleAgent = options.ClientsNameAgents ? null : options.Agent,
            AdminPort = options.AdminPort,
            MetricsPort = options.MetricsPort,
            LedgerDirectory = options.LedgerDirectory,
            BlockDirectory = options.BlockDirectory,
            UpstreamCaBundle = options.UpstreamCaBundle,
            UpstreamProxy = options.UpstreamProxy,
            Report = options.Report,
            ConfigureLogging = options.ConfigureLogging,
            Time = options.Time,
        }));

        try
        {
            return new StandaloneMesh(started, await EmbeddedSidecar.StartAsync(options.ConfigureEmbedding(SidecarOptionsFor(options, started))));
        }
        catch
        {
            await started.DisposeAsync();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await sidecar.DisposeAsync();
        await Operator.DisposeAsync();
    }

    private static EmbeddedOptions SidecarOptionsFor(MeshOptions options, StandaloneOperator started) =>
        new(options.Agent, started.XdsAddress, started.XdsToken, options.StateDirectory)
        {
            ClientsNameAgents = options.ClientsNameAgents,
            ProxyPort = options.ProxyPort,
            Record = options.Record,
            ConfigureLogging = options.ConfigureLogging,
            Network = options.Network,
            Folders = options.Folders,
            ConfigureServices = options.ConfigureSidecar,
            Time = options.Time,
        };
}
