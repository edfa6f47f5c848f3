using Microsoft.AspNetCore.Http;
using Rein.Common.Hosts;
using Rein.Protos;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Config;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Proxy.Routing;

/// <summary>Finds the target of a request that was sent to the sidecar's own address. Egress rules then judge it like any other.</summary>
/// <param name="request">The request.</param>
/// <param name="agent">Its agent.</param>
/// <param name="line">Its path and query, without the part that names the agent.</param>
/// <param name="agentPrefix">That part, or empty.</param>
internal sealed class BaseUrls(HttpRequest request, GovernedAgent agent, RequestLine line, string agentPrefix)
{
    public const string TargetHeader = "x-target-url";

    private const string Auto = "auto";
    private const string Version = "/v1";

    private readonly AgentSnapshot _snapshot = agent.Snapshot;

    private ConnectorTable Connectors => _snapshot.Config.Connectors;

    public async ValueTask<Route> RouteAsync(RequestBody body, ServiceNames services)
    {
        var (name, rest) = RequestLine.Shift(line.Path);
        var connector = Connectors.Named(name);
        if (request.Headers[TargetHeader].ToString() is { Length: > 0 } url)
        {
            return RouteToUrl(url, connector is null ? line.Path : rest, services);
        }

        if (connector is not null)
        {
            var isShort = rest is "" or "/" && HttpMethods.IsPost(request.Method);
            var path = (isShort ? connector.Provider?.PathFor(DefaultEndpoint(connector)) : null) ?? connector.PathPrefix + rest;
            return Outbound(TargetAt(connector, path) with { BasePath = $"{agentPrefix}/{name}" });
        }

        return name switch
        {
            "v1" => await RouteBareAsync(rest, body),
            Auto => await RouteByModelAsync(RequestLine.Shift(rest) is ("v1", var endpoint) ? endpoint : rest, body),
            _ => Refuse($"'{name}' is not a connector. A base URL is /CONNECTOR/… or /agents/NAME/CONNECTOR/…."),
        };
    }

    private static string DefaultEndpoint(ConnectorInfo connector) =>
        connector.Protocol == ConnectorProtocol.Anthropic ? "/messages" : "/chat/completions";

    /// <summary>A URL with a path is the whole target. One without takes the path of the request.</summary>
    private Route RouteToUrl(string url, string requestPath, ServiceNames services)
    {
        var parsed = RequestLine.Parse(url);
        var authority = url.Split('/', '?') is [_, "", var third, ..] ? third : "";
        var tls = parsed?.Scheme == "https";
        var isPlain = !url.AsSpan().ContainsAnyExceptInRange('!', '~') && !url.Contains('#');
        if (!isPlain
            || parsed is not { Scheme: "http" or "https" } named
            || !Destination.TryParse(authority, Destination.DefaultPort(tls), out var destination))
        {
            // The URL is not quoted, because it may hold a key.
            return Refuse($"{TargetHeader} must be one http or https URL, with no user name and no fragment.");
        }

        var path = named.Path == "/" && requestPath.Length > 0 ? requestPath : named.Path;
        var query = named.Query.Length > 0 ? named.Query : line.Query;
        return Outbound(new Target(destination with { Host = services.Expand(destination.Host) }, tls, authority, path, query));
    }

    /// <summary>The vendor whose API it is comes first, since the client's own key, if it sends one, is for that vendor.</summary>
    private async ValueTask<Route> RouteBareAsync(string endpoint, RequestBody body)
    {
        var isAnthropic = endpoint.StartsWith("/messages", StringComparison.Ordinal) || request.Headers.ContainsKey("anthropic-version");
        var vendor = TargetAt(Connectors.Named(isAnthropic ? "anthropic" : "openai")!, Version + endpoint);
        return !IsAllowed(vendor) && await RouteByModelAsync(endpoint, body) is Route.Outbound elsewhere ? elsewhere : Outbound(vendor);
    }

    private async ValueTask<Route> RouteByModelAsync(string endpoint, RequestBody body)
    {
        if (_snapshot.Halt is { } halt)
        {
            return new Route.Unroutable(agent.Name, halt);
        }

        endpoint = endpoint is "" or "/" ? "/chat/completions" : endpoint;
        var protocol = endpoint.StartsWith("/messages", StringComparison.Ordinal) ? ConnectorProtocol.Anthropic : ConnectorProtocol.OpenAi;
        var loading = body.LoadAsync(_snapshot.Config.Rules.MaxBodyBytes, request.HttpContext.RequestAborted).AsTask();
        await loading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (loading.Exception?.InnerException is MemoryLimitException)
        {
            return new Route.Unroutable(agent.Name, Refusal.OutOfMemory) { Protocol = protocol };
        }

        if (_snapshot.Config.Models.Resolve(body.Peek().Get("model").Text) is not { } model)
        {
            var unnamed = new Refusal(Reasons.Uninspectable, $"'{Auto}' needs a JSON body that names a model.");
            return new Route.Unroutable(agent.Name, unnamed) { Protocol = protocol };
        }

        var targets = Connectors.ModelProviders
            .Where(connector => connector.Provider!.Serves(model) && connector.Provider.PathFor(endpoint) is not null)
            .Select(connector => TargetAt(connector, connector.Provider!.PathFor(endpoint)!))
            .ToList();

        // If none is allowed, the egress rules get to say why.
        if ((targets.Find(IsAllowed) ?? targets.FirstOrDefault()) is { } target)
        {
            return Outbound(target);
        }

        var message = $"No provider is known to serve '{Recordable.Name(model)}' at this API. Name the provider in the URL, "
            + "or list the model under its connector's models.";
        return new Route.Unroutable(agent.Name, new Refusal(Reasons.ModelDenied, message)) { Protocol = protocol };
    }

    private bool IsAllowed(Target target) =>
        _snapshot.Judge(Attempt.Request(target.Destination, request.Method, new RequestPath(target.Path))) is Permit;

    private Target TargetAt(ConnectorInfo connector, string path) =>
        new(connector.Destination, connector.Tls, connector.Authority, path.Length == 0 ? "/" : path, line.Query);

    private Route.Outbound Outbound(Target target) => new(agent, target);

    private Route.Unroutable Refuse(string message) => Router.Refuse(agent, message);
}
