using System.Net;
using Microsoft.Net.Http.Headers;
using Rein.Common.Hosts;
using Rein.Sidecar.Core.Config;
using Rein.Sidecar.Io.Network;

namespace Rein.Sidecar.Proxy.Forwarding;

/// <summary>Sends each request through the upstream proxy, unless its host is on the bypass list.</summary>
internal sealed class ProxyHandler : DelegatingHandler
{
    private readonly UpstreamProxy _proxy;
    private readonly HttpMessageInvoker _tunnelled;
    private readonly HttpMessageInvoker _relayed;

    public ProxyHandler(CompiledConfig config, UpstreamNetwork network, HttpMessageHandler direct)
        : base(direct)
    {
        _proxy = config.Proxy!;
        var tunnel = new ProxyTunnel(_proxy, network, () => UpstreamTrust.With(config.UpstreamRoots));
        _tunnelled = new(UpstreamPool.CreateHandler(config, (context, token) => tunnel.OpenAsync(DestinationOf(context.DnsEndPoint), token)));

        // The handler is told of a plain proxy, since the connection that it is given has any TLS already.
        var relay = UpstreamPool.CreateHandler(config, (_, token) => tunnel.DialAsync(token));
        (relay.UseProxy, relay.Proxy) = (true, new WebProxy("http://proxy"));
        _relayed = new(relay);
    }

    protected override Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        var url = request.RequestUri!;
        if (!request.Options.TryGetValue(UpstreamPool.Addresses, out var addresses) || !_proxy.Carries(HostName.Parse(url.Host), addresses))
        {
            return base.SendAsync(request, cancellationToken);
        }

        // Proxies refuse tunnels to port 80, and take plain requests whole.
        if (url.Scheme == Uri.UriSchemeHttps || request.Version == HttpVersion.Version20 || request.Headers.Upgrade.Count > 0)
        {
            return _tunnelled.SendAsync(request, cancellationToken);
        }

        request.Headers.Remove(HeaderNames.ProxyAuthorization);
        if (_proxy.Authorization is { } login)
        {
            request.Headers.TryAddWithoutValidation(HeaderNames.ProxyAuthorization, login);
        }

        return RelayAsync(request, cancellationToken);
    }

    protected override void Dispose(bool disposing)
    {
        _tunnelled.Dispose();
        _relayed.Dispose();
        base.Dispose(disposing);
    }

    /// <summary>Squid's error pages quote the request, and with it the password. Such a page is not for the agent.</summary>
    private async Task<HttpResponseMessage> RelayAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        var response = await _relayed.SendAsync(request, cancellationToken);
        if (response.StatusCode != HttpStatusCode.ProxyAuthenticationRequired && !response.Headers.Contains("X-Squid-Error"))
        {
            return response;
        }

        response.Dispose();
        var refusal = new ProxyException($"the upstream proxy {_proxy} answered {(int)response.StatusCode}.");
        throw new HttpRequestException(HttpRequestError.ConnectionError, refusal.Message, refusal);
    }

    private static Destination DestinationOf(DnsEndPoint endpoint) => new(HostName.Parse(endpoint.Host), endpoint.Port);
}
