using Microsoft.AspNetCore.Http;
using Rein.Protos;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.Providers;

/// <summary>Finds what a request to a model provider is for. Every API is tried, whichever the connector names.</summary>
internal sealed class ModelApis(ModelApi[] apis)
{
    private readonly BatchFiles _files = new();

    /// <summary>Null for a protocol that serves no models.</summary>
    public ModelApi? Speaking(ConnectorProtocol protocol) => Array.Find(apis, api => api.Format.Protocol == protocol);

    public ProtocolCall? Recognize(Exchange exchange, CallServices services)
    {
        if (exchange.Connector is not { } connector || Speaking(connector.Protocol) is not { } own)
        {
            return null;
        }

        return EndpointOf(exchange, own) is { } endpoint
            ? new LlmCall(exchange, endpoint, services)
            : new ProviderCall(exchange, own, _files, services);
    }

    private LlmEndpoint? EndpointOf(Exchange exchange, ModelApi own)
    {
        var attempt = exchange.Flow.Attempt;
        if (attempt.Path!.HasDotSegments || MethodOverride.Named(exchange).Any())
        {
            return null;
        }

        var path = Array.ConvertAll(attempt.Path.Lenient, segment => segment.ToLowerInvariant());
        var endpoint = attempt.Method switch
        {
            _ when exchange.IsUpgrade => First(api => api.Upgraded(path)),
            var method when HttpMethods.IsPost(method!) => First(api => api.Posted(path, isOwn: api == own)),
            var method when HttpMethods.IsGet(method!) => First(api => api.Fetched(path)) ?? Listing(path, own),
            _ => null,
        };

        var deployments = Array.IndexOf(path, "deployments");
        return endpoint is { ModelSegment: null } && deployments >= 0 && deployments + 2 < path.Length
            ? endpoint with { ModelSegment = deployments + 1, IsDeployment = true }
            : endpoint;
    }

    /// <summary>A path that names a model and a method is no list, though it has the shape of one.</summary>
    private LlmEndpoint? Listing(string[] path, ModelApi own) =>
        path is [.., "models"] or [.., "models", _] && First(api => api.Posted(path, isOwn: false)) is not { ModelSegment: not null }
            ? new LlmEndpoint(LlmPurpose.ListModels, own.Format)
            : null;

    private LlmEndpoint? First(Func<ModelApi, LlmEndpoint?> match)
    {
        foreach (var api in apis)
        {
            if (match(api) is { } endpoint)
            {
                return endpoint;
            }
        }

        return null;
    }
}
