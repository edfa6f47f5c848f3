using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Rein.Sidecar.Approving;
using Rein.Sidecar.Capacity;
using Rein.Sidecar.Capture;
using Rein.Sidecar.Config;
using Rein.Sidecar.Credentials;
using Rein.Sidecar.Dns;
using Rein.Sidecar.Egress;
using Rein.Sidecar.Forwarding;
using Rein.Sidecar.Ledger;
using Rein.Sidecar.Limits;
using Rein.Sidecar.Metering;
using Rein.Sidecar.Pipeline;
using Rein.Sidecar.Protocols;
using Rein.Sidecar.Protocols.Llm;
using Rein.Sidecar.Records;
using Rein.Sidecar.Routing;
using Rein.Sidecar.Rules;
using Rein.Sidecar.Tls;

namespace Rein.Sidecar.Hosting;

/// <summary>A running sidecar. The same one runs in a pod and inside the CLI.</summary>
internal sealed class SidecarHost : IAsyncDisposable
{
    /// <summary>The app has exited by the time that we stop, so there is little left to drain.</summary>
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromMilliseconds(500);

    private readonly WebApplication _app;

    private SidecarHost(WebApplication app) => _app = app;

    public IServiceProvider Services => _app.Services;

    public int ProxyPort => _app.Services.GetRequiredService<Listeners>().ProxyPort;

    /// <summary>Completes once the sidecar has its config and the trust files are written.</summary>
    public Task Ready => _app.Services.GetRequiredService<AgentDirectory>().Default.Configured;

    public Task PodFinished => _app.Services.GetRequiredService<ConfigReceiver>().PodFinished;

    /// <summary>Completes if the sidecar stops by itself, which takes a fault.</summary>
    public Task Stopped => _app.WaitForShutdownAsync();

    public static async Task<SidecarHost> StartAsync(SidecarOptions options)
    {
        var listeners = new Listeners(options);
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(listeners.Configure);
        RoomyPool.Install(builder.Services);
        builder.Services.AddSingleton(listeners);
        options.ConfigureLogging(builder.Logging);

        // YARP logs each upstream address, and a key can be in its query.
        builder.Logging.AddFilter("Yarp", LogLevel.None);

        // While this category is on at any level, every request gets an Activity and a logging scope.
        builder.Logging.AddFilter("Microsoft.AspNetCore.Hosting.Diagnostics", LogLevel.None);
        AddServices(builder.Services, options);
        options.ConfigureServices(builder.Services);

        var app = builder.Build();
        var trust = new TrustPublisher(options.TrustDirectory, app.Services.GetRequiredService<InterceptionAuthority>().Certificate);
        app.Services.GetRequiredService<ConfigReceiver>().Compiled += config => trust.Publish(config.UpstreamRoots);

        var pipeline = app.Services.GetRequiredService<RequestPipeline>();
        var health = app.Services.GetRequiredService<HealthEndpoints>();
        app.Run(context => context.Connection.LocalPort == options.HealthPort ? health.WriteProbeAsync(context) : pipeline.HandleAsync(context));

        await app.StartAsync();
        return new SidecarHost(app);
    }

    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync();
        await _app.DisposeAsync();
    }

    public static void AddServices(IServiceCollection services, SidecarOptions options)
    {
        services.Configure<HostOptions>(host => host.ShutdownTimeout = ShutdownTimeout);
        services.AddSingleton<IHostLifetime, OwnedLifetime>();
        services.AddSingleton(options);
        services.AddSingleton(options.Time);
        services.AddSingleton(options.Services);

        services.AddSingleton(new AgentDirectory(options.Agent, options.ClientsNameAgents));
        services.AddSingleton<ConfigReceiver>();
        services.AddHostedService<XdsClient>();

        services.AddSingleton<LedgerClient>();
        services.AddSingleton<RecordSpool>().AddHostedService(provider => provider.GetRequiredService<RecordSpool>());
        services.AddSingleton<Budgets>().AddHostedService(provider => provider.GetRequiredService<Budgets>());
        services.AddSingleton<LimitGate>();

        services.AddSingleton(InterceptionAuthority.LoadOrCreate(options.PrivateDirectory, options.Time));
        services.AddSingleton<ProxyListener>();
        services.AddSingleton<ConnectionRouter>();

        services.AddHttpForwarder();
        services.AddSingleton(options.Network);
        services.AddSingleton<NameResolver>();
        services.AddSingleton<EgressGate>();
        services.AddSingleton<Router>();
        services.AddSingleton<Approvals, OperatorApprovals>();
        services.AddSingleton<LoopDetector>();
        services.AddSingleton<JudgeClient>();
        services.AddSingleton<RuleGate>();
        services.AddSingleton<Meter>();
        services.AddSingleton<CallServices>();
        services.AddSingleton<BrokerClient>();
        services.AddSingleton<CredentialStage>();
        services.AddSingleton<Forwarder>();
        services.AddSingleton<Recorder>();
        services.AddSingleton<HealthEndpoints>();
        services.AddSingleton<RequestPipeline>();

        if (options.Capture is { } resolver)
        {
            services.AddSingleton(resolver);
            services.AddSingleton<AnswerTable>();
            services.AddSingleton<SearchExpansions>();
            services.AddSingleton<UpstreamDns>();
            services.AddSingleton<DnsResponder>();
            services.AddSingleton<DnsListener>();
            services.AddHostedService(provider => provider.GetRequiredService<DnsListener>());
            services.AddSingleton<CaptureListener>();
        }
    }
}
