using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Rein.Common.Pods;
using Rein.Policy;
using Rein.Sidecar.ControlPlane;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Records;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Io.Network;
using Rein.Sidecar.Proxy.Dns;

namespace Rein.Sidecar.Hosting;

/// <summary>How a sidecar is set up, in a pod or standalone. What it allows comes only from the operator.</summary>
internal sealed record SidecarOptions
{
    public required string Agent { get; init; }

    /// <summary>The run of each call that names none. By default a new one.</summary>
    public string? Run { get; init; }

    public required OperatorEndpoint Operator { get; init; }

    /// <summary>Where the interception CA's key is kept.</summary>
    public required string PrivateDirectory { get; init; }

    /// <summary>Where the <see cref="TrustFiles"/> are written.</summary>
    public required string TrustDirectory { get; init; }

    public required Action<TrafficRecord> Record { get; init; }

    public required Action<ILoggingBuilder> ConfigureLogging { get; init; }

    /// <summary>On loopback. Zero picks a free port.</summary>
    public int ProxyPort { get; init; } = PodContract.ProxyPort;

    /// <summary>On every interface, for the kubelet's probes. Null for none.</summary>
    public int? HealthPort { get; init; }

    /// <summary>Whether the health port serves Prometheus metrics too.</summary>
    public bool ServesMetrics { get; init; }

    /// <summary>What the test of capture found at the start, for the operator to report.</summary>
    public CaptureFault? CaptureFault { get; init; }

    /// <summary>Set to take captured connections and DNS queries.</summary>
    public ResolverSettings? Capture { get; init; }

    /// <summary>Set if the agent is in another network namespace than the sidecar.</summary>
    public ListenerNetwork? Listening { get; init; }

    /// <summary>Told what the agent and its model say to each other.</summary>
    public Action<Observation>? Observer { get; init; }

    /// <summary>Lets a header, path or proxy user choose the agent. Never set in a pod.</summary>
    public bool ClientsNameAgents { get; init; }

    /// <summary>Asks the operator to say when the pod's own containers are done.</summary>
    public bool WatchPodLifecycle { get; init; }

    /// <summary>How much memory records may take while the ledger is out of reach: about 20,000 of them.</summary>
    public int SpoolBytes { get; init; } = 8 * 1024 * 1024;

    public ServiceNames Services { get; init; } = ServiceNames.None;

    /// <summary>Where the agent works, if that is known.</summary>
    public Folders? Folders { get; init; }

    public UpstreamNetwork Network { get; init; } = new();

    /// <summary>Lets a test put its own meter or approver in place of the sidecar's.</summary>
    public Action<IServiceCollection> ConfigureServices { get; init; } = _ => { };

    public TimeProvider Time { get; init; } = TimeProvider.System;
}
