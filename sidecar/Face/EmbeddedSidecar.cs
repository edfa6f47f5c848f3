using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Rein.Common.Hosts;
using Rein.Common.Pods;
using Rein.Policy;
using Rein.Sidecar.ControlPlane;
using Rein.Sidecar.Core.Records;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Rules;
using Rein.Sidecar.Hosting;
using Rein.Sidecar.Io.Network;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.Mcp;
using Rein.Sidecar.Proxy.Dns;

namespace Rein.Sidecar.Face;

/// <summary>How an <see cref="EmbeddedSidecar"/> is set up. What it allows comes only from the operator.</summary>
/// <param name="Agent">For requests that name none.</param>
/// <param name="Operator">The xDS server, on loopback.</param>
/// <param name="Token">What that server knows its sidecar by.</param>
/// <param name="StateDirectory">Where the interception CA and the trust files are kept.</param>
public sealed record EmbeddedOptions(string Agent, Uri Operator, string Token, string StateDirectory)
{
    public required Action<TrafficRecord> Record { get; init; }

    public required Action<ILoggingBuilder> ConfigureLogging { get; init; }

    /// <summary>On loopback. Zero picks a free port.</summary>
    public int ProxyPort { get; init; }

    /// <summary>Lets a header, path or proxy user choose the agent.</summary>
    public bool ClientsNameAgents { get; init; }

    /// <summary>Where the agent works, if that is known.</summary>
    public Folders? Folders { get; init; }

    /// <summary>The run of each call that names none. By default a new one.</summary>
    public string? Run { get; init; }

    /// <summary>Where the trust files are written, if not beside the CA's key.</summary>
    public string? TrustDirectory { get; init; }

    /// <summary>Set to capture a sandbox. It makes IPv4 sockets in that network, where the sidecar then has a pod's ports.</summary>
    public Func<SocketType, Socket>? SandboxSockets { get; init; }

    /// <summary>Told what the agent and its model say to each other.</summary>
    public Action<Observation>? Observer { get; init; }

    public UpstreamNetwork Network { get; init; } = new();

    public Action<IServiceCollection> ConfigureServices { get; init; } = _ => { };

    public TimeProvider Time { get; init; } = TimeProvider.System;
}

/// <summary>The sidecar of a pod, in the caller's process.</summary>
public sealed class EmbeddedSidecar : IAsyncDisposable
{
    private static readonly TimeSpan StartTimeout = TimeSpan.FromSeconds(60);

    private readonly SidecarHost _host;

    private EmbeddedSidecar(SidecarHost host) => _host = host;

    public int ProxyPort => _host.ProxyPort;

    /// <summary>The run of each call that names none.</summary>
    public string RunId => Agent.OwnRun.Id;

    internal IServiceProvider Services => _host.Services;

    private GovernedAgent Agent => Services.GetRequiredService<AgentDirectory>().Default;

    /// <summary>Returns once it has its config.</summary>
    public static async Task<EmbeddedSidecar> StartAsync(EmbeddedOptions options)
    {
        var host = await SidecarHost.StartAsync(new SidecarOptions
        {
            Agent = options.Agent,
            ClientsNameAgents = options.ClientsNameAgents,
            Operator = new OperatorEndpoint(options.Operator, () => options.Token),
            PrivateDirectory = options.StateDirectory,
            TrustDirectory = options.TrustDirectory ?? options.StateDirectory,
            Run = options.Run,
            ProxyPort = options.SandboxSockets is null ? options.ProxyPort : PodContract.ProxyPort,
            Capture = options.SandboxSockets is null ? null : HostResolver(),
            Listening = options.SandboxSockets is { } sockets ? new ListenerNetwork([IPAddress.Loopback], (_, type) => sockets(type)) : null,
            Observer = options.Observer,
            Record = options.Record,
            ConfigureLogging = options.ConfigureLogging,
            Network = options.Network,
            Folders = options.Folders,
            ConfigureServices = options.ConfigureServices,
            Time = options.Time,
        });
        await host.Ready.WaitAsync(StartTimeout);
        return new EmbeddedSidecar(host);
    }

    public bool KnowsConnector(string name) => Agent.Snapshot.Config.Connectors.Named(name) is not null;

    /// <summary>Judges MCP between this process's standard streams and a server's, until the server closes its output.</summary>
    public Task RelayStdioAsync(string connector, Process server, Action<string> warn) =>
        StdioRelay.RunAsync(new StdioSession(Agent, connector, Services.GetRequiredService<CallServices>(), warn), server, warn);

    /// <summary>Whether a Policy allows something at this port of the machine's loopback.</summary>
    public bool MayReachLoopback(int port) => Array.Exists(
        [HostName.Of(IPAddress.Loopback), HostName.Parse("localhost")],
        host => Agent.Snapshot.Config.Egress.AnyAllowReachesLocal(new Destination(host, port)));

    /// <summary>Asks a model a question about some JSON, as a <c>judge</c> rule does: with the agent's key, Policy and budget.</summary>
    public ValueTask<Answer> AskAsync(Judge judge, string subject, CancellationToken cancellationToken)
    {
        var about = new Inspection(Agent, Agent.Snapshot.Config, judge.Connector);
        return Services.GetRequiredService<IJudges>().AskAsync(about, judge, subject, cancellationToken);
    }

    public ValueTask DisposeAsync() => _host.DisposeAsync();

    private static ResolverSettings HostResolver()
    {
        const string Path = "/etc/resolv.conf";
        return new ResolverSettings(ResolverSettings.Parse(File.Exists(Path) ? File.ReadAllText(Path) : "").Servers, SearchDomains: [])
        {
            GivesOnlyPlaceholders = true,
        };
    }
}
