using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Http;
using Rein.Sidecar.Pipeline;
using Rein.Sidecar.Verdicts;
using Yarp.ReverseProxy.Forwarder;

namespace Rein.Sidecar.Forwarding;

/// <summary>Sends an allowed request upstream and streams the response back.</summary>
internal sealed class Forwarder(IHttpForwarder forwarder)
{
    private static readonly ForwarderRequestConfig Http1 = Config(HttpVersion.Version11, HttpVersionPolicy.RequestVersionExact);
    private static readonly ForwarderRequestConfig Http2 = Config(HttpVersion.Version20, HttpVersionPolicy.RequestVersionOrLower);
    private static readonly ForwarderRequestConfig PlainHttp2 = Config(HttpVersion.Version20, HttpVersionPolicy.RequestVersionExact);

    /// <summary>Gives null when the upstream's response was relayed, or the client left.</summary>
    public async ValueTask<Refusal?> SendAsync(Exchange exchange, Permit permit)
    {
        var context = exchange.Context;
        var flow = exchange.Flow;
        var transformer = new ExchangeTransformer(exchange, permit);
        var client = flow.Snapshot.Config.Upstreams;

        await exchange.Body.LoadIfArrivedAsync();
        var error = await forwarder.SendAsync(context, exchange.Target.Origin, client, ConfigFor(exchange), transformer, flow.Cut);

        if (error == ForwarderError.None)
        {
            return transformer.Refusal;
        }

        if (flow.CutBy is { } cut)
        {
            return cut;
        }

        if (context.RequestAborted.IsCancellationRequested)
        {
            return null;
        }

        var cause = context.GetForwarderErrorFeature()?.Exception;
        if (cause is HttpRequestException { HttpRequestError: HttpRequestError.ConnectionError or HttpRequestError.SecureConnectionError })
        {
            exchange.MayHaveRun = false;
        }

        return Refusal.Unreachable($"The call to {exchange.Target.Destination} failed: {Explain(cause)}");
    }

    /// <summary>The upstream is offered the version that the client chose. WebSockets go as HTTP/1.1, which every server takes.</summary>
    private static ForwarderRequestConfig ConfigFor(Exchange exchange)
    {
        if (exchange.IsUpgrade || !HttpProtocol.IsHttp2(exchange.Context.Request.Protocol))
        {
            return Http1;
        }

        return exchange.Target.Tls ? Http2 : PlainHttp2;
    }

    /// <summary>A model can think for many minutes, so how long to wait is the client's choice alone.</summary>
    private static ForwarderRequestConfig Config(Version version, HttpVersionPolicy policy) =>
        new() { Version = version, VersionPolicy = policy, ActivityTimeout = Timeout.InfiniteTimeSpan };

    /// <summary>Never passes on an HTTP error's own text, which can quote the upstream's bytes and so a key.</summary>
    private static string Explain(Exception? error) => error switch
    {
        HttpRequestException { HttpRequestError: HttpRequestError.SecureConnectionError } =>
            "the TLS handshake failed or its certificate is not trusted. For a private CA, set the upstream CA bundle.",
        HttpRequestException { HttpRequestError: HttpRequestError.ConfigurationLimitExceeded } => "its headers are larger than 64 KiB.",
        HttpRequestException { InnerException: SocketException socket } => $"{socket.Message}.",
        _ => "it sent no complete HTTP response.",
    };
}
