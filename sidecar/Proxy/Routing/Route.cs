using Microsoft.AspNetCore.Http;
using Rein.Protos;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Proxy.Routing;

/// <summary>What a request turns out to be.</summary>
internal abstract record Route
{
    /// <summary>A request for an upstream, yet to be judged.</summary>
    public sealed record Outbound(GovernedAgent Agent, Target Target) : Route
    {
        /// <summary>Null for the agent's own.</summary>
        public Run? Run { get; init; }

        public Exchange Open(HttpContext context, RequestBody body, RuleTrace? dryRun = null) =>
            new(context, Agent, Run ?? Agent.OwnRun, Target, body, dryRun) { User = ProxyUser.Of(context) };
    }

    /// <summary><c>GET /health</c> on the proxy port.</summary>
    public sealed record Health(GovernedAgent Agent) : Route;

    /// <summary>A request with no agent or no trustworthy target.</summary>
    public sealed record Unroutable(string Agent, Refusal Refusal) : Route
    {
        /// <summary>Whose error shape the client reads.</summary>
        public ConnectorProtocol Protocol { get; init; }
    }
}
