using System.Net;
using Google.Protobuf.WellKnownTypes;
using Microsoft.Extensions.DependencyInjection;
using Rein.Common;
using Rein.Protos;
using Rein.Protos.Xds;
using Rein.Sidecar.ControlPlane;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Judging;
using Rein.Sidecar.Governance.Rules;
using Rein.Sidecar.Hosting;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Network;
using Rein.Sidecar.Protocols;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Proxy.Routing;

namespace Rein.Sidecar.Face;

/// <summary>The sidecar's own stages, never started. It judges calls that are not being made, and reaches neither network nor disk.</summary>
public sealed class OfflineSidecar : IAsyncDisposable
{
    private readonly ServiceProvider _services;

    public OfflineSidecar(string agent)
    {
        var services = new ServiceCollection().AddLogging();
        services.AddSidecar(new SidecarOptions
        {
            Agent = agent,
            Operator = new OperatorEndpoint(new Uri("http://operator.invalid"), () => ""),
            PrivateDirectory = "",
            TrustDirectory = "",
            Record = _ => { },
            ConfigureLogging = _ => { },
            Network = new NoNetwork(),
        });
        _services = services.BuildServiceProvider();
    }

    private JudgingSequence Judging => _services.GetRequiredService<JudgingSequence>();

    /// <summary>For one agent's recorded requests, under this config.</summary>
    public RecordJudge JudgeOf(string agent, string ns, AgentConfig config) => new(agent, ns, config, Judging);

    /// <summary>Asks no person and no model.</summary>
    /// <exception cref="UserException">The request is malformed, or a sidecar would reject the config.</exception>
    public async Task<Explanation> ExplainAsync(AgentState state, AgentConfig config, ImaginedRequest request)
    {
        var context = request.ToContext();
        await ApplyAsync(ResourceTypes.AgentState, Any.Pack(state));
        await ApplyAsync(ResourceTypes.AgentConfig, Any.Pack(config));

        using var body = new RequestBody(context);
        var route = await _services.GetRequiredService<Router>().RouteAsync(context, body);
        if (route is not Route.Outbound outbound)
        {
            return new Explanation(((Route.Unroutable)route).Refusal, inspection: null);
        }

        outbound.Run!.Add(request.Marks);
        var protocols = _services.GetRequiredService<ProtocolTable>();
        using var first = outbound.Open(context, body, new RuleTrace());
        using var routed = (await protocols.PlanAsync(first))?.OpenNext();
        var exchange = routed ?? first;
        var protocol = protocols.Recognize(exchange);
        var call = new HttpCall(exchange, protocol, _services.GetRequiredService<RuleGate>());
        return new Explanation(await Judging.JudgeAsync(call, CancellationToken.None), exchange.Inspection);
    }

    public ValueTask DisposeAsync() => _services.DisposeAsync();

    private async Task ApplyAsync(string type, Any payload)
    {
        var resource = new Resource { Name = _services.GetRequiredService<AgentDirectory>().Default.Name, Resource_ = payload };
        if (await _services.GetRequiredService<ConfigReceiver>().ApplyAsync(type, resource) is { } rejection)
        {
            throw new UserException(rejection);
        }
    }

    /// <summary>Every name is taken to have a public address, one that is reserved for documentation.</summary>
    private sealed class NoNetwork : UpstreamNetwork
    {
        public override Task<IPAddress[]> LookUpAsync(string host) => Task.FromResult<IPAddress[]>([IPAddress.Parse("203.0.113.1")]);
    }
}
