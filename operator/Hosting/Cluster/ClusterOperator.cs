using System.Security.Cryptography.X509Certificates;
using k8s;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Rein.Common.Hosts;
using Rein.Operator.Admin.Routes;
using Rein.Operator.Admission;
using Rein.Operator.Api;
using Rein.Operator.Approvals;
using Rein.Operator.Certificates;
using Rein.Operator.Compiling;
using Rein.Operator.Credentials;
using Rein.Operator.Credentials.Fetching;
using Rein.Operator.Credentials.Storage;
using Rein.Operator.Kube;
using Rein.Operator.Ledger;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Pods;
using Rein.Operator.Replicas;
using Rein.Operator.Settings;
using Rein.Operator.Status;
using Rein.Operator.Telemetry;
using Rein.Operator.Xds;

namespace Rein.Operator.Hosting.Cluster;

/// <summary>Puts the operator together for a cluster.</summary>
internal static partial class ClusterOperator
{
    private static readonly TimeSpan StartupRetry = TimeSpan.FromSeconds(1);

    public static async Task RunAsync(OperatorSettings settings)
    {
        using var api = new KubeApi(KubernetesClientConfiguration.InClusterConfig());
        using var startupLogging = LoggerFactory.Create(ConfigureLogging);
        var (version, authority, signingKey) = await MeetClusterAsync(api, settings, startupLogging.CreateLogger("Rein.Operator"));

        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        ConfigureLogging(builder.Logging);
        builder.WebHost.UseKestrelCore().ConfigureKestrel(Listen);
        builder.Services.AddSingleton(settings).AddSingleton(api).AddSingleton(version).AddSingleton(TimeProvider.System);
        builder.Services.AddSingleton(services => ActivatorUtilities.CreateInstance<ServingIdentity>(services, authority));
        AddSources(builder.Services, settings, signingKey);
        AddLeaderDuties(builder.Services, settings);
        builder.Services.AddAdmission();
        builder.Services.AddClusterLedger(settings.Ledger, signingKey);
        builder.Services.AddPeople(settings);
        builder.AddTelemetry(settings.ServesMetrics);

        await using var app = builder.Build();

        // Nothing depends on these yet, and they must be listening before the informers start.
        app.Services.GetRequiredService<SecretSource>();
        app.Services.GetRequiredService<IIssuedKeyStore>();

        app.MapGet("/healthz", () => Results.Ok());
        app.MapGet("/readyz", (Readiness readiness) => readiness.Report());
        app.MapGrpcService<AdsService>();
        app.MapGrpcService<BrokerService>();
        app.MapGrpcService<ReplicaService>();
        app.MapGrpcService<LedgerService>();
        app.MapGrpcService<HoldService>();
        app.MapAdminApi(() => settings.Ports.Admin);
        app.UseTelemetry(() => settings.ServesMetrics ? settings.Ports.Metrics : null);
        app.MapAdmission();
        app.Use((context, next) => IsOnItsOwnPort(context, settings.Ports) ? next(context) : Results.NotFound().ExecuteAsync(context));
        await app.RunAsync();
    }

    /// <summary>The health port has no TLS, so it serves nothing else.</summary>
    private static bool IsOnItsOwnPort(HttpContext context, OperatorPorts ports) =>
        context.Connection.LocalPort != ports.Health || context.Request.Path.Value is "/healthz" or "/readyz";

    /// <summary>Waits for the API server rather than exiting, since a crash loop would prolong the outage by its back-off.</summary>
    private static async Task<(ServerVersion, X509Certificate2, SigningKey)> MeetClusterAsync(KubeApi api, OperatorSettings settings, ILogger logger)
    {
        while (true)
        {
            try
            {
                await SchemaCheck.RunAsync(api, logger, CancellationToken.None);
                var version = ServerVersion.From(await api.GetAsync("version", CancellationToken.None));
                var authority = await AuthoritySecret.LoadOrCreateAsync(api, settings.Namespace, TimeProvider.System, CancellationToken.None);
                return (version, authority, await ClusterLedger.LoadOrCreateKeyAsync(api, settings.Namespace, CancellationToken.None));
            }
            catch (Exception error) when (KubeApi.IsFailure(error))
            {
                LogWaiting(logger, error.Message);
                await Task.Delay(StartupRetry);
            }
        }
    }

    private static void AddSources(IServiceCollection services, OperatorSettings settings, SigningKey key)
    {
        var outbound = new Outbound(settings.UpstreamCaBundle, UpstreamProxy.FromEnvironment());
        services.AddSingleton(outbound);
        services.AddXds(new Catalog { UpstreamCaBundle = outbound.CaBundle, UpstreamProxy = outbound.Proxy, ApprovalKey = key.PublicPem });
        services.AddSingleton<ISidecarAuthority, ClusterAuthority>();
        services.AddSingleton<Informers>().AddHostedService(provider => provider.GetRequiredService<Informers>());
        services.AddSingleton<ResourceSource>().AddSingleton<IResourceChanges>(provider => provider.GetRequiredService<ResourceSource>());
        services.AddSingleton<SecretSource>();
        services.AddClusterCredentials(new AllowedEndpoints(settings.CredentialEndpoints), outbound);
        services.AddSingleton<PodIndex>();
        services.AddSingleton<AgentRegistrar>().AddHostedService(provider => provider.GetRequiredService<AgentRegistrar>());
        services.AddHostedService<ServiceSecrets>();
        services.AddSingleton<LostPods>().AddHostedService(provider => provider.GetRequiredService<LostPods>());
        services.AddSingleton<Readiness>().AddHostedService(provider => provider.GetRequiredService<Readiness>());
        services.AddSingleton<ReplicaService>();
        services.AddHostedService<PeerFollower>();
    }

    private static void AddLeaderDuties(IServiceCollection services, OperatorSettings settings)
    {
        services.AddSingleton(provider =>
        {
            var pods = provider.GetRequiredService<PodIndex>();
            bool IsGone(string holder) => pods.IsKnownToBeGone(new ObjectKey(settings.Namespace, holder));
            var lease = new ObjectKey(settings.Namespace, OperatorSettings.Name);
            return new LeaseLock(provider.GetRequiredService<KubeApi>(), lease, settings.PodName, IsGone, TimeProvider.System);
        });
        services.AddHostedService<LeaderElection>();
        services.AddSingleton<EventRecorder>();
        services.AddSingleton<WebhookTrust>().AddSingleton<ILeaderDuty>(provider => provider.GetRequiredService<WebhookTrust>());
        services.AddSingleton<Census>();
        services.AddSingleton<StatusWriter>();
        services.AddSingleton<BlockKeeper>();
        services.AddSingleton<ILeaderDuty, StatusController>();
        services.AddSingleton<ILeaderDuty, SlippedPodReporter>();
        services.AddSingleton<ILeaderDuty, EarlyPodEvictor>();
    }

    private static void Listen(KestrelServerOptions kestrel)
    {
        var identity = kestrel.ApplicationServices.GetRequiredService<ServingIdentity>();
        var settings = kestrel.ApplicationServices.GetRequiredService<OperatorSettings>();
        TlsHandshakeCallbackOptions Tls() => new() { OnConnection = _ => ValueTask.FromResult(identity.ServerOptions()) };
        kestrel.ListenAnyIP(settings.Ports.Health, listener => listener.Protocols = HttpProtocols.Http1);
        kestrel.ListenAnyIP(settings.Ports.Webhooks, listener => listener.UseHttps(Tls()));
        kestrel.ListenAnyIP(settings.Ports.Admin, listener => listener.UseHttps(Tls()));
        kestrel.ListenAnyIP(settings.Ports.Xds, listener => listener.ServeSidecars(identity));
        if (settings.ServesMetrics)
        {
            kestrel.ListenAnyIP(settings.Ports.Metrics, listener => listener.Protocols = HttpProtocols.Http1);
        }
    }

    private static void ConfigureLogging(ILoggingBuilder logging) => logging
        .AddFilter("Microsoft", LogLevel.Warning)
        .AddFilter("Grpc", LogLevel.Warning)
        .AddSimpleConsole(console =>
        {
            console.SingleLine = true;
            console.TimestampFormat = "yyyy-MM-ddTHH:mm:ss.fffZ ";
            console.UseUtcTimestamp = true;
        });

    [LoggerMessage(LogLevel.Warning, "Waiting for the API server: {Reason}")]
    private static partial void LogWaiting(ILogger logger, string reason);
}
