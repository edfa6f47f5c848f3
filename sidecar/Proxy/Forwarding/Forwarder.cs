using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Http;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Records;
using Rein.Sidecar.Io.Network;
using Rein.Sidecar.Protocols.Http;
using Yarp.ReverseProxy.Forwarder;

namespace Rein.Sidecar.Proxy.Forwarding;

/// <summary>Sends an allowed request upstream and streams the response back.</summary>
internal sealed class Forwarder(IHttpForwarder forwarder, UpstreamPool upstreams, Failures failures)
{
    private static readonly ForwarderRequestConfig Http1 = Config(HttpVersion.Version11, HttpVersionPolicy.RequestVersionExact);
    private static readonly ForwarderRequestConfig Http2 = Config(HttpVersion.Version20, HttpVersionPolicy.RequestVersionOrLower);
    private static readonly ForwarderRequestConfig PlainHttp2 = Config(HttpVersion.Version20, HttpVersionPolicy.RequestVersionExact);

    /// <summary>Never throws, so that a call which may have run is charged for.</summary>
    public async ValueTask<Sent> SendAsync(Cleared cleared)
    {
        var exchange = cleared.Exchange;
        var transformer = new ExchangeTransformer(cleared, upstreams, failures);
        try
        {
            var client = upstreams.For(exchange.Flow.Snapshot.Config);
            await exchange.Body.LoadIfArrivedAsync();
            var error = await forwarder.SendAsync(
                exchange.Context, exchange.Target.Origin, client, ConfigFor(exchange), transformer, exchange.Flow.Cut);
            return error == ForwarderError.None
                ? new Sent(transformer.Refusal, transformer.MayHaveRun, transformer.IsPassedOver)
                : Failed(exchange, error, transformer.MayHaveRun);
        }
        catch (Exception error)
        {
            return new Sent(exchange.Flow.CutBy ?? failures.Refuse(error), transformer.MayHaveRun);
        }
    }

    private Sent Failed(Exchange exchange, ForwarderError error, bool mayHaveRun)
    {
        if (exchange.Flow.CutBy is not null || exchange.Context.RequestAborted.IsCancellationRequested)
        {
            return new Sent(exchange.Flow.CutBy, mayHaveRun);
        }

        var cause = exchange.Context.GetForwarderErrorFeature()?.Exception;
        if (error == ForwarderError.RequestCreation && cause is not null)
        {
            return new Sent(failures.Refuse(cause), mayHaveRun);
        }

        var wasNotSent = cause is HttpRequestException
        {
            HttpRequestError: HttpRequestError.ConnectionError or HttpRequestError.SecureConnectionError,
        };
        var refusal = Refusal.Unreachable($"The call to {exchange.Target.Destination} failed: {Explain(cause)}");
        return new Sent(refusal, mayHaveRun && !wasNotSent);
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
        HttpRequestException { InnerException: ProxyException refused } => refused.Message,
        HttpRequestException { HttpRequestError: HttpRequestError.SecureConnectionError } =>
            "the TLS handshake failed or its certificate is not trusted. For a private CA, set the upstream CA bundle.",
        HttpRequestException { HttpRequestError: HttpRequestError.ConfigurationLimitExceeded } => "its headers are larger than 64 KiB.",
        HttpRequestException { InnerException: SocketException socket } => $"{socket.Message}.",
        _ => "it sent no complete HTTP response.",
    };
}
