using Microsoft.Extensions.DependencyInjection;
using Rein.Policy;
using Rein.Sidecar.ControlPlane;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Judging;
using Rein.Sidecar.Governance.Limits;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Governance.Outside;
using Rein.Sidecar.Governance.Records;
using Rein.Sidecar.Governance.Rules;
using Rein.Sidecar.Io.Capacity;
using Rein.Sidecar.Io.Network;
using Rein.Sidecar.Protocols;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Proxy.Capture;
using Rein.Sidecar.Proxy.Dns;
using Rein.Sidecar.Proxy.Forwarding;
using Rein.Sidecar.Proxy.Injection;
using Rein.Sidecar.Proxy.Judges;
using Rein.Sidecar.Proxy.Pipeline;
using Rein.Sidecar.Proxy.Routing;
using Rein.Sidecar.Proxy.Tls;

namespace Rein.Sidecar.Hosting;

/// <summary>Wires the layers together. It is the only code that knows them all.</summary>
internal static class SidecarServices
{
    public static void AddSidecar(this IServiceCollection services, SidecarOptions options)
    {
        services.AddSingleton(options);
        services.AddSingleton(options.Time);
        services.AddSingleton(options.Services);
        services.AddSingleton(options.Network);
        services.AddSingleton<NameResolver>();

        // Services stop in the reverse order, so the budgets and the spool make their last reports before the stream ends.
        AddControlPlane(services, options);
        AddGovernance(services, options);

        services.AddSingleton<CallServices>();
        services.AddSingleton<ProtocolTable>();

        AddProxy(services, options);
        services.AddSingleton<MetricsPage>();
        services.AddSingleton<HealthEndpoints>();
    }

    private static void AddControlPlane(IServiceCollection services, SidecarOptions options)
    {
        services.AddSingleton(new ControlPlaneOptions(options.Operator, options.SpoolBytes, options.WatchPodLifecycle, options.CaptureFault));
        services.AddSingleton<ConfigReceiver>();
        services.AddSingleton<XdsClient>().AddHostedService(provider => provider.GetRequiredService<XdsClient>());
        services.AddSingleton<LedgerClient>().AddSingleton<ILedger>(provider => provider.GetRequiredService<LedgerClient>());
        services.AddSingleton<RecordSpool>().AddHostedService(provider => provider.GetRequiredService<RecordSpool>());
        services.AddSingleton<IRecordSpool>(provider => provider.GetRequiredService<RecordSpool>());
        services.AddSingleton<Approvals, OperatorApprovals>();
        services.AddSingleton<ICredentialBroker, BrokerClient>();
    }

    private static void AddGovernance(IServiceCollection services, SidecarOptions options)
    {
        services.AddSingleton(new AgentDirectory(options.Agent, options.ClientsNameAgents, options.Folders, options.Run, options.Observer));
        services.AddSingleton<MarkKeeper>();
        services.AddSingleton<AddressGate>();
        services.AddSingleton<LimitGate>();
        services.AddSingleton<LoopDetector>();
        services.AddSingleton(new TextMemory(MemoryShares.RememberedBytes));
        services.AddSingleton<RuleGate>();
        services.AddSingleton<Budgets>().AddHostedService(provider => provider.GetRequiredService<Budgets>());
        services.AddSingleton<Meter>();
        services.AddSingleton<Jobs>().AddHostedService(provider => provider.GetRequiredService<Jobs>());
        services.AddSingleton<JudgingSequence>();
        services.AddSingleton(new RecordListener(options.Record));
        services.AddSingleton<TrafficCounters>();
        services.AddSingleton<Recorder>();
        services.AddSingleton<Failures>();
    }

    private static void AddProxy(IServiceCollection services, SidecarOptions options)
    {
        services.AddSingleton(_ => InterceptionAuthority.LoadOrCreate(options.PrivateDirectory, options.Time));
        services.AddSingleton<ProxyListener>();
        services.AddSingleton<ConnectionRouter>();
        services.AddSingleton<Router>();
        services.AddSingleton<CredentialStage>();
        services.AddHttpForwarder();
        services.AddSingleton<UpstreamPool>();
        services.AddSingleton<Forwarder>();
        services.AddSingleton<IJudges, JudgeClient>();
        services.AddSingleton<HealthPage>();
        services.AddSingleton<RequestPipeline>();

        if (options.Capture is { } resolver)
        {
            services.AddSingleton(resolver);
            services.AddSingleton(options.Listening ?? ListenerNetwork.Own());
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
