using Microsoft.Extensions.Primitives;
using Rein.Protos;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>Takes a model call to the connector that an override names, and from there through its fallbacks.</summary>
internal sealed class ModelItinerary : IItinerary
{
    private const int MaxAttempts = 5;

    /// <summary>All that another provider gets of the client's headers. Any other could hold a key or an account of the first.</summary>
    private static readonly string[] Portable =
        ["Content-Type", "Accept", "Accept-Encoding", "User-Agent", "anthropic-version", "anthropic-beta", "traceparent", "tracestate"];

    private readonly Exchange _first;
    private readonly LlmEndpoint _endpoint;
    private readonly byte[] _body;
    private readonly KeyValuePair<string, StringValues>[] _headers;
    private readonly string _requested;
    private readonly List<ModelOverride> _stops;
    private int _opened;

    private ModelItinerary(Exchange first, LlmEndpoint endpoint, string requested, List<ModelOverride> stops)
    {
        (_first, _endpoint, _requested, _stops) = (first, endpoint, requested, stops);
        (_body, _headers) = (first.Body.Bytes.ToArray(), [.. first.Context.Request.Headers]);
    }

    public static async ValueTask<IItinerary?> PlanAsync(Exchange exchange, LlmEndpoint endpoint)
    {
        if (endpoint.Purpose is not (LlmPurpose.Generate or LlmPurpose.Embed or LlmPurpose.CountTokens))
        {
            return null;
        }

        await exchange.LoadBodyAsync();
        var request = exchange.Body.Peek();
        if (!request.IsObject || (PathModel.Of(endpoint, exchange.Flow.Attempt.Path!)?.Name ?? request.Get("model").Text) is not { } requested)
        {
            return null;
        }

        // A fallback is for the model that was asked for, or for one that has been tried in its place.
        var models = exchange.Inspection.Config.Models;
        List<ModelOverride> stops = [models.OverrideOf(requested) ?? new ModelOverride { To = requested }];
        bool IsDue(ModelOverride fallback) =>
            !stops.Contains(fallback) && stops.Select(stop => stop.To).Prepend(requested).Any(tried => ModelPattern.Matches(fallback.From, tried));
        while (stops.Count < MaxAttempts && models.Fallbacks.FirstOrDefault(IsDue) is { } next)
        {
            stops.Add(next);
        }

        return stops is [{ Connector: "" }] ? null : new ModelItinerary(exchange, endpoint, requested, stops);
    }

    public Exchange OpenNext()
    {
        // A fallback that names no connector stays where the call was first sent.
        var stop = _stops[_opened++];
        var name = new[] { stop.Connector, _stops[0].Connector, _first.Connector!.Name }.First(each => each.Length > 0);
        var isElsewhere = name != _first.Connector.Name;
        var target = isElsewhere ? TargetAt(name, stop.To) : AtHome(stop.To);

        var headers = _first.Context.Request.Headers;
        headers.Clear();
        foreach (var (header, value) in _headers.Where(each => !isElsewhere || Portable.Contains(each.Key, StringComparer.OrdinalIgnoreCase)))
        {
            headers[header] = value;
        }

        _first.Body.Replace(BodyNaming(stop.To));
        var message = $"A Policy sends '{Recordable.Name(_requested)}' to connector '{name}', which is not defined or does not speak this API.";
        var refusal = target is null ? new Refusal(Reasons.ModelDenied, message) : null;
        return new Exchange(_first.Context, _first.Agent, _first.Run, target ?? _first.Target, _first.Body, _first.Inspection.DryRun)
        {
            Leg = new Leg(_opened, _requested, stop.To, HasNext: _opened < _stops.Count, refusal),
            User = _first.User,
            TraceId = _first.TraceId,
            CapturedHeaders = _first.CapturedHeaders,
        };
    }

    private Target AtHome(string model) => model != _requested && PathModel.Of(_endpoint, _first.Flow.Attempt.Path!) is { } inPath
        ? _first.Target with { Path = inPath.Naming(model) }
        : _first.Target;

    private Target? TargetAt(string name, string model)
    {
        var connector = _first.Inspection.Config.Connectors.Named(name);
        var query = _first.Target.Query.Contains("alt=sse", StringComparison.Ordinal) ? "?alt=sse" : "";
        return connector is not null && _endpoint.Format.PathAt(connector, _first.Flow.Attempt.Path!.Lenient, model) is { } path
            ? new Target(connector.Destination, connector.Tls, connector.Authority, path, query)
            : null;
    }

    private byte[] BodyNaming(string model)
    {
        using var body = new JsonBody(_body);
        var named = body.Root.Get("model");
        if (named.Text != model && (named.Exists || _endpoint.IsDeployment))
        {
            body.Set(body.Root, "model", JsonReading.Quote(model));
        }

        return body.IsEdited ? body.ToArray() : _body;
    }
}
