using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Rein.Common;
using Rein.Operator.Admin;
using Rein.Operator.Admin.Routes;
using Rein.Operator.Api;
using Rein.Operator.Approvals;
using Rein.Operator.Compiling;
using Rein.Operator.Credentials;
using Rein.Operator.Ledger;
using Rein.Operator.Settings;
using Rein.Operator.Telemetry;
using Rein.Operator.Xds;

namespace Rein.Operator.Hosting.Standalone;

/// <summary>The operator without a cluster: the same compiler and xDS server, fed from files.</summary>
public sealed class StandaloneOperator : IAsyncDisposable
{
    /// <summary>What <c>rein mcp</c> calls its server, with no Policy having to define it.</summary>
    public const string StdioConnector = LocalAgents.StdioConnector;

    private readonly WebApplication _app;
    private ListenOptions? _xds;
    private ListenOptions? _admin;
    private ListenOptions? _metrics;

    private StandaloneOperator(StandaloneOptions options)
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        options.ConfigureLogging(builder.Logging);
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(IPAddress.Loopback, options.Xds?.Port ?? 0, listener => (_xds = listener).Protocols = HttpProtocols.Http2);
            if (options.AdminPort is { } port)
            {
                kestrel.Listen(IPAddress.Loopback, port, listener => (_admin = listener).Protocols = HttpProtocols.Http1);
            }

            if (options.MetricsPort is { } metricsPort)
            {
                kestrel.Listen(IPAddress.Loopback, metricsPort, listener => (_metrics = listener).Protocols = HttpProtocols.Http1);
            }
        });

        LocalLedger.Add(builder.Services, options);
        builder.AddTelemetry(servesPrometheus: options.MetricsPort is not null);
        builder.Services.AddXds(Catalog.Empty);
        builder.Services.AddSingleton<IHostLifetime, OwnedLifetime>();
        builder.Services.AddSingleton(options);
        builder.Services.AddSingleton(options.Time);
        builder.Services.AddSingleton<Neighbours>();
        builder.Services.AddSingleton<FileSource>();
        builder.Services.AddHostedService(services => services.GetRequiredService<FileSource>());
        builder.Services.AddSingleton<LocalAuthority>();
        builder.Services.AddSingleton<ISidecarAuthority>(services => services.GetRequiredService<LocalAuthority>());
        var outbound = new Outbound(options.UpstreamCaBundle, options.UpstreamProxy);
        builder.Services.AddSingleton(outbound);
        builder.Services.AddLocalCredentials(options.CredentialEndpoints, outbound, options.Grants, options.FetchesCredentials);
        builder.Services.AddPeople(options);
        _app = builder.Build();
    }

    public Uri XdsAddress => new($"http://{_xds!.IPEndPoint}");

    public string XdsToken => _app.Services.GetRequiredService<LocalAuthority>().Token.Value;

    public int? AdminPort => _admin?.IPEndPoint?.Port;

    public int? MetricsPort => _metrics?.IPEndPoint?.Port;

    internal IServiceProvider Services => _app.Services;

    public string Namespace => Source.Namespace;

    internal Catalog Catalog => _app.Services.GetRequiredService<Distributor>().Catalog;

    private FileSource Source => _app.Services.GetRequiredService<FileSource>();

    /// <exception cref="UserException">The manifests have errors.</exception>
    /// <exception cref="IOException">The manifests or the state cannot be read, or a port is taken.</exception>
    public static async Task<StandaloneOperator> StartAsync(StandaloneOptions options)
    {
        var started = new StandaloneOperator(options);
        try
        {
            started.Source.LoadFirst();
            started._app.MapGrpcService<AdsService>();
            started._app.MapGrpcService<BrokerService>();
            started._app.MapGrpcService<LedgerService>();
            started._app.UseTelemetry(() => started.MetricsPort);
            started._app.MapGrpcService<HoldService>();
            started._app.MapPost(Neighbours.Route, NeighbourRoute.HandleAsync);
            started._app.MapAdminApi(() => started.AdminPort);
            await started._app.StartAsync();
            started.Announce(options.IsIdle);
            return started;
        }
        catch
        {
            await started._app.DisposeAsync();
            throw;
        }
    }

    /// <summary>Those that the manifests name, and that are not served.</summary>
    public IEnumerable<string> OtherNamespaces() => Catalog.Agents.Namespaces.Union(Catalog.Policies.Namespaces).Except(["", Namespace]);

    public AgentSetup SetupOf(string agent) => AgentSetup.Of(Catalog, new ObjectKey(Namespace, agent));

    public GoverningFiles Files() => GoverningFiles.Of(Catalog, Source.Written);

    /// <summary>Waits for the value of the Credential that has the name of the only agent that it is for.</summary>
    /// <exception cref="UserException">Its source gave none.</exception>
    public async Task<string> ValueOfAsync(string name)
    {
        var key = new ObjectKey(Namespace, name);
        await Services.GetRequiredService<LocalAgents>().WaitUntilFetchedAsync(key);
        return Catalog.ValueOf(Catalog.Credentials.Find(key)!) switch
        {
            CredentialValue.Usable usable => usable.Key,
            CredentialValue.Failed failed => throw new UserException(failed.Problem.Message),
            _ => throw new UserException("this source has no single value."),
        };
    }

    /// <summary>Reads the manifests now, and returns once the sidecar enforces them for this agent.</summary>
    public async Task<bool> ApplyAsync(string agent, CancellationToken cancellationToken)
    {
        Source.Reload();
        var pods = await Services.GetRequiredService<AgentBoard>().WaitUntilEnforcedAsync([new ObjectKey(Namespace, agent)], cancellationToken);
        return pods.TrueForAll(pod => pod.IsEnforcing);
    }

    /// <summary>Returns once each of the agent's Credentials has been fetched or has failed, and the sidecar has the outcome.</summary>
    public async Task AwaitCredentialsAsync(string agent)
    {
        var key = new ObjectKey(Namespace, agent);
        await Services.GetRequiredService<LocalAgents>().WaitUntilFetchedAsync(key);
        await Services.GetRequiredService<AgentBoard>().WaitUntilEnforcedAsync([key], CancellationToken.None);
    }

    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync();
        await _app.DisposeAsync();
    }

    /// <summary>A block that was made during the start is read here. A later one finds this process.</summary>
    private void Announce(bool isIdle)
    {
        var access = AdminPort is null ? null : Services.GetRequiredService<LocalAccess>();
        if (!isIdle)
        {
            Services.GetRequiredService<Neighbours>().Join(XdsAddress, Namespace);
            Source.RefreshBlocks();
            access?.Advertise(AdminPort!.Value);
        }
    }

    /// <summary>Leaves signals to the CLI.</summary>
    private sealed class OwnedLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
