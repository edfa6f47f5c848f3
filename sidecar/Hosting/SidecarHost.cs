using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Rein.Policy;
using Rein.Sidecar.ControlPlane;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Proxy.Pipeline;
using Rein.Sidecar.Proxy.Tls;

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
        LargeBlockPool.Install(builder.Services);
        builder.Services.AddSingleton(listeners);
        options.ConfigureLogging(builder.Logging);

        // YARP logs each upstream address, and a key can be in its query.
        builder.Logging.AddFilter("Yarp", LogLevel.None);

        // While this category is on at any level, every request gets an Activity and a logging scope.
        builder.Logging.AddFilter("Microsoft.AspNetCore.Hosting.Diagnostics", LogLevel.None);
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = ShutdownTimeout);
        builder.Services.AddSingleton<IHostLifetime, OwnedLifetime>();
        builder.Services.AddSidecar(options);
        options.ConfigureServices(builder.Services);

        var app = builder.Build();
        var trust = new TrustPublisher(options.TrustDirectory, app.Services.GetRequiredService<InterceptionAuthority>().Certificate);
        app.Services.GetRequiredService<ConfigReceiver>().Compiled += config => trust.Publish(config.UpstreamRoots);

        // What was found under an old config is of no more use, and would keep its keys in memory.
        app.Services.GetRequiredService<ConfigReceiver>().Compiled += _ => app.Services.GetRequiredService<TextMemory>().Forget();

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
}
