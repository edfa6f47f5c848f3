using System.Net;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Net.Http.Headers;
using Rein.Sidecar.Bodies;
using Rein.Sidecar.Capacity;
using Rein.Sidecar.Credentials;
using Rein.Sidecar.Pipeline;
using Rein.Sidecar.Protocols;
using Rein.Sidecar.Routing;
using Rein.Sidecar.Verdicts;
using Yarp.ReverseProxy.Forwarder;

namespace Rein.Sidecar.Forwarding;

/// <summary>Every change that Rein makes to an allowed request and its response. The rest is copied as it is.</summary>
internal sealed class ExchangeTransformer(Exchange exchange, Permit permit) : HttpTransformer
{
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

        proxyRequest.RequestUri = exchange.Target.ToUri();
        proxyRequest.Headers.Remove(HeaderNames.Host);
        proxyRequest.Headers.TryAddWithoutValidation(HeaderNames.Host, exchange.Target.Authority);
        proxyRequest.Options.Set(UpstreamPool.Addresses, exchange.Flow.Addresses);

        if (exchange.Key is { } key)
        {
            key.Inject(proxyRequest, exchange.Target);
        }

        if (exchange.Key is not null || exchange.Call is { ReadsReply: true })
        {
            EchoGuard.Prepare(proxyRequest);
        }

        await Lockstep.NextStage();
        WholeBodyHandler.Offer(proxyRequest, exchange.Body);
        exchange.MayHaveRun = true;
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

        await base.TransformResponseAsync(httpContext, proxyResponse, cancellationToken);
        VerdictHeaders.Write(httpContext.Response.Headers, permit, exchange.TraceId, exchange.Inspection.Intervention?.Rule, exchange.Delay);

        exchange.MayHaveRun = proxyResponse.IsSuccessStatusCode || proxyResponse.StatusCode == HttpStatusCode.SwitchingProtocols;

        if (exchange.Key is { } key && !await TryMaskAsync(httpContext, proxyResponse, key, cancellationToken))
        {
            Refusal = new Refusal(Reasons.Uninspectable, "The response has a content encoding that Rein cannot check for an echoed key.");
            return false;
        }

        if (!exchange.MayHaveRun || exchange.Call is not { ReadsReply: true } call)
        {
            return true;
        }

        Refusal = await RelayAsync(call, proxyResponse.Content);
        return false;
    }

    public override async ValueTask TransformResponseTrailersAsync(
        HttpContext httpContext,
        HttpResponseMessage proxyResponse,
        CancellationToken cancellationToken)
    {
        await base.TransformResponseTrailersAsync(httpContext, proxyResponse, cancellationToken);

        if (exchange.Key is { } key && httpContext.Features.Get<IHttpResponseTrailersFeature>()?.Trailers is { IsReadOnly: false } trailers)
        {
            EchoGuard.MaskHeaders(trailers, key);
        }
    }

    private ValueTask<bool> TryMaskAsync(HttpContext context, HttpResponseMessage upstream, InjectedKey key, CancellationToken cancellationToken)
    {
        EchoGuard.MaskHeaders(context.Response.Headers, key);
        var status = context.Features.GetRequiredFeature<IHttpResponseFeature>();
        status.ReasonPhrase = status.ReasonPhrase is { } phrase ? key.Mask(phrase) : null;

        var interactive = exchange.IsUpgrade || RefusalWriter.IsGrpc(context.Request);
        return EchoGuard.TryMaskBodyAsync(upstream, context.Response, key, interactive, cancellationToken);
    }

    /// <summary>The content is already masked, so no protocol ever sees the key.</summary>
    private async ValueTask<Refusal?> RelayAsync(ProtocolCall call, HttpContent content)
    {
        exchange.Body.ReleaseIfSent();
        try
        {
            return await call.RelayAsync(await content.ReadAsStreamAsync(exchange.Ended));
        }
        catch (OutOfMemoryException)
        {
            return exchange.Flow.CutBy ?? Refusal.OutOfMemory;
        }
        catch (Exception error) when (error is OperationCanceledException or IOException || ContentCodings.IsCorruption(error))
        {
            var broken = Refusal.Unreachable($"The call to {exchange.Target.Destination} failed: it sent no complete HTTP response.");
            return exchange.Flow.CutBy ?? (exchange.Context.RequestAborted.IsCancellationRequested ? null : broken);
        }
    }

    private static bool IsReins(string header) =>
        header.StartsWith(VerdictHeaders.Prefix, StringComparison.OrdinalIgnoreCase)
        || header.Equals(BaseUrls.TargetHeader, StringComparison.OrdinalIgnoreCase)
        || header.Equals(Router.AgentHeader, StringComparison.OrdinalIgnoreCase);
}
