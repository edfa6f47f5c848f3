using System.Net;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Rein.Common;
using Rein.Common.Hosts;
using Rein.Common.Runs;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Proxy.Routing;

/// <summary>Works out the agent and the target of a request that was captured, sent to the proxy, or sent to a base URL.</summary>
internal sealed class Router(AgentDirectory agents, ServiceNames services)
{
    public const string AgentHeader = "x-agent-id";

    public static Refusal MalformedRun { get; } =
        new(Reasons.Uninspectable, $"The header {RunNames.Header} names no run: {RunNames.Advice}.") { Status = StatusCodes.Status400BadRequest };

    public async ValueTask<Route> RouteAsync(HttpContext context, RequestBody body)
    {
        var request = context.Request;
        var intercepted = context.Features.Get<InterceptedConnection>();
        var line = RequestLine.Parse(context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget);
        var byBaseUrl = intercepted is null && (line?.Scheme is null || IsAddressedToUs(context));

        string? nameInPath = null;
        if (byBaseUrl && line is { } addressed && RequestLine.Shift(addressed.Path) is ("agents", { Length: > 1 } afterAgents))
        {
            (nameInPath, var rest) = RequestLine.Shift(afterAgents);
            line = addressed with { Path = rest };
        }

        var claimed = Header(request, AgentHeader) ?? nameInPath ?? ProxyUser.Of(context);
        if (await agents.IdentifyAsync(claimed) is not { } agent)
        {
            var message = $"'{claimed}' cannot be registered as an agent: {ResourceNames.Advice}. At most 1,000 are served.";
            return new Route.Unroutable(claimed!, new Refusal(Reasons.AgentUnknown, message));
        }

        if (line is not { } known || known.Scheme is not (null or "http" or "https"))
        {
            return Refuse(agent, "The request names no http or https resource.");
        }

        if (agents.RunOf(agent, ClaimedRun(context)) is not { } run)
        {
            return new Route.Unroutable(agent.Name, agent.Snapshot.Switches?.Everything ?? MalformedRun);
        }

        var route = (byBaseUrl, intercepted) switch
        {
            (true, _) => await RouteBaseUrlAsync(context, body, agent, known, nameInPath is null ? "" : $"/agents/{nameInPath}"),
            (_, null) => RouteProxied(request, agent, known),
            _ => RouteIntercepted(request, agent, known, intercepted),
        };
        return route is Route.Outbound outbound ? outbound with { Run = run } : route;
    }

    /// <summary>Inside a tunnel, a request that names none is of the run on the CONNECT request.</summary>
    public static string? ClaimedRun(HttpContext context) =>
        Header(context.Request, RunNames.Header) ?? context.Features.Get<InterceptedConnection>()?.Run;

    private Route RouteProxied(HttpRequest request, GovernedAgent agent, RequestLine line)
    {
        // Kestrel has checked that the Host header agrees with the URL.
        var tls = line.Scheme == "https";
        var authority = request.Headers.Host.ToString();
        return ParseAuthority(authority, Destination.DefaultPort(tls)) is { } destination
            ? new Route.Outbound(agent, new Target(destination, tls, authority, line.Path, line.Query))
            : Refuse(agent, $"'{authority}' is not a valid host.");
    }

    private Route RouteIntercepted(HttpRequest request, GovernedAgent agent, RequestLine line, InterceptedConnection connection)
    {
        var authority = request.Headers.Host.ToString();
        if (ParseAuthority(authority, connection.Port) is not { } destination)
        {
            return Refuse(agent, $"'{authority}' is not a valid host.");
        }

        if (connection.Disagreement(destination) is { } disagreement)
        {
            return Refuse(agent, disagreement);
        }

        return new Route.Outbound(agent, new Target(destination, connection.Tls, authority, line.Path, line.Query));
    }

    private async ValueTask<Route> RouteBaseUrlAsync(
        HttpContext context,
        RequestBody body,
        GovernedAgent agent,
        RequestLine line,
        string agentPrefix)
    {
        // A web page can send requests to loopback, directly or by rebinding its own name, and must not get to spend a key.
        if (!IsLoopback(context.Request) || Header(context.Request, "sec-fetch-site") == "cross-site")
        {
            return Refuse(agent, "Base URLs answer only to localhost, and never to another site's page.");
        }

        if (line.Path == "/health" && HttpMethods.IsGet(context.Request.Method))
        {
            return new Route.Health(agent);
        }

        return await new BaseUrls(context.Request, agent, line, agentPrefix).RouteAsync(body, services);
    }

    /// <summary>A blocked agent is told that it is blocked, whatever else is wrong with its request.</summary>
    public static Route.Unroutable Refuse(GovernedAgent agent, string message) =>
        new(agent.Name, agent.Snapshot.Switches?.Everything ?? new Refusal(Reasons.EgressDenied, message));

    private Destination? ParseAuthority(string authority, int defaultPort) =>
        Destination.TryParse(authority, defaultPort, out var parsed) && services.Expand(parsed.Host) is { FitsUrl: true } host
            ? parsed with { Host = host }
            : null;

    /// <summary>A client that has both a proxy and a base URL sends the one through the other.</summary>
    private static bool IsAddressedToUs(HttpContext context) =>
        context.Request.Host.Port == context.Connection.LocalPort && IsLoopback(context.Request);

    private static bool IsLoopback(HttpRequest request) =>
        HostName.TryParse(request.Host.Host, out var host)
        && (host.Address is { } address ? IPAddress.IsLoopback(address) : host.Text == "localhost");

    private static string? Header(HttpRequest request, string name) => request.Headers[name].ToString() is { Length: > 0 } value ? value : null;
}
