using System.Net;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Net.Http.Headers;
using Rein.Common.Runs;
using Rein.Sidecar.Core.Keys;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Records;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Proxy.Injection;
using Rein.Sidecar.Proxy.Routing;
using Yarp.ReverseProxy.Forwarder;

namespace Rein.Sidecar.Proxy.Forwarding;

/// <summary>Every change that Rein makes to an allowed request and its response. The rest is copied as it is.</summary>
internal sealed class ExchangeTransformer(Cleared cleared, UpstreamPool upstreams, Failures failures) : HttpTransformer
{
    private readonly Exchange _exchange = cleared.Exchange;

    /// <summary>False until the request is sent, and again if the upstream answers with an error.</summary>
    public bool MayHaveRun { get; private set; }

    /// <summary>Set when the upstream has failed, and a fallback is to answer in its place.</summary>
    public bool IsPassedOver { get; private set; }

    /// <summary>Set when the response must not reach the agent.</summary>
    public Refusal? Refusal { get; private set; }

    public override async ValueTask TransformRequestAsync(
        HttpContext httpContext,
        HttpRequestMessage proxyRequest,
        string destinationPrefix,
        CancellationToken cancellationToken)
    {
        await base.TransformRequestAsync(httpContext, proxyRequest, destinationPrefix, cancellationToken);

        foreach (var (name, _) in httpContext.Request.Headers)
        {
            if (IsReins(name))
            {
                proxyRequest.Headers.Remove(name);
            }
        }

        proxyRequest.RequestUri = _exchange.Target.ToUri();
        proxyRequest.Headers.Remove(HeaderNames.Host);
        proxyRequest.Headers.TryAddWithoutValidation(HeaderNames.Host, _exchange.Target.Authority);
        proxyRequest.Options.Set(UpstreamPool.Addresses, _exchange.Flow.Addresses);

        if (cleared.Key is { } key)
        {
            key.Inject(proxyRequest, _exchange.Target);
        }

        if (cleared.Key is not null || cleared.Protocol.ReadsReply)
        {
            EchoGuard.Prepare(proxyRequest);
        }

        WholeBodyHandler.Offer(proxyRequest, _exchange.Body);
        MayHaveRun = true;
    }

    public override async ValueTask<bool> TransformResponseAsync(
        HttpContext httpContext,
        HttpResponseMessage? proxyResponse,
        CancellationToken cancellationToken)
    {
        if (proxyResponse is null)
        {
            return false;
        }

        if (_exchange.Leg is { HasNext: true } && (int)proxyResponse.StatusCode is StatusCodes.Status429TooManyRequests or >= 500)
        {
            (MayHaveRun, IsPassedOver) = (false, true);
            return false;
        }

        await base.TransformResponseAsync(httpContext, proxyResponse, cancellationToken);
        var rule = _exchange.Inspection.Intervention?.Rule;
        VerdictHeaders.Write(httpContext.Response.Headers, cleared.Permit, _exchange.TraceId, rule, cleared.Delay);

        MayHaveRun = proxyResponse.IsSuccessStatusCode || proxyResponse.StatusCode == HttpStatusCode.SwitchingProtocols;

        if (cleared.Key is { } key && !await TryMaskAsync(httpContext, proxyResponse, key, cancellationToken))
        {
            Refusal = new Refusal(Reasons.Uninspectable, "The response has a content encoding that Rein cannot check for an echoed key.");
            return false;
        }

        if (!MayHaveRun || !cleared.Protocol.ReadsReply)
        {
            return true;
        }

        Refusal = await RelayAsync(proxyResponse);
        return false;
    }

    public override async ValueTask TransformResponseTrailersAsync(
        HttpContext httpContext,
        HttpResponseMessage proxyResponse,
        CancellationToken cancellationToken)
    {
        await base.TransformResponseTrailersAsync(httpContext, proxyResponse, cancellationToken);

        if (cleared.Key is { } key && httpContext.Features.Get<IHttpResponseTrailersFeature>()?.Trailers is { IsReadOnly: false } trailers)
        {
            EchoGuard.MaskHeaders(trailers, key);
        }
    }

    private ValueTask<bool> TryMaskAsync(HttpContext context, HttpResponseMessage upstream, InjectedKey key, CancellationToken cancellationToken)
    {
        EchoGuard.MaskHeaders(context.Response.Headers, key);
        var status = context.Features.GetRequiredFeature<IHttpResponseFeature>();
        status.ReasonPhrase = status.ReasonPhrase is { } phrase ? key.Mask(phrase) : null;

        var interactive = _exchange.IsUpgrade || RefusalWriter.IsGrpc(context.Request);
        return EchoGuard.TryMaskBodyAsync(upstream, context.Response, key, interactive, cancellationToken);
    }

    /// <summary>The content is already masked, so no protocol ever sees the key.</summary>
    private async ValueTask<Refusal?> RelayAsync(HttpResponseMessage response)
    {
        if (!cleared.Protocol.KeepsRequest)
        {
            _exchange.Body.ReleaseIfSent();
        }

        try
        {
            var body = await response.Content.ReadAsStreamAsync(_exchange.Ended);
            var resender = new Resender(upstreams.For(_exchange.Flow.Snapshot.Config), response.RequestMessage!, cleared);
            return await cleared.Protocol.RelayAsync(new UpstreamReply(body, cleared.Key?.Credential, resender.SendAsync));
        }
        catch (Exception error) when (error is OperationCanceledException or IOException or ObjectDisposedException
            || ContentCodings.IsCorruption(error))
        {
            var broken = Refusal.Unreachable($"The call to {_exchange.Target.Destination} failed: it sent no complete HTTP response.");
            return _exchange.Flow.CutBy ?? (_exchange.Context.RequestAborted.IsCancellationRequested ? null : broken);
        }
        catch (Exception error)
        {
            // Left to the forwarder, it would pass for a failure of the upstream, and so for an allowed call.
            return _exchange.Flow.CutBy ?? failures.Refuse(error);
        }
    }

    private static bool IsReins(string header) =>
        header.StartsWith(VerdictHeaders.Prefix, StringComparison.OrdinalIgnoreCase)
        || header.Equals(BaseUrls.TargetHeader, StringComparison.OrdinalIgnoreCase)
        || header.Equals(Router.AgentHeader, StringComparison.OrdinalIgnoreCase)
        || header.Equals(RunNames.Header, StringComparison.OrdinalIgnoreCase);
}
