using System.Net;
using System.Net.Sockets;
using System.Runtime.CompilerServices;
using System.Text;
using Rein.Sidecar.Core.Config;
using Rein.Sidecar.Io.Network;

namespace Rein.Sidecar.Proxy.Forwarding;

/// <summary>The HTTP clients for upstreams: verified TLS, and no redirects, cookies or added headers.</summary>
internal sealed class UpstreamPool(UpstreamNetwork network) : IDisposable
{
    /// <summary>The judged addresses for a request's host. A request without them cannot connect.</summary>
    public static readonly HttpRequestOptionsKey<IReadOnlyList<IPAddress>> Addresses = new("rein.addresses");

    private readonly ConditionalWeakTable<CompiledConfig, HttpMessageInvoker> _clients = [];

    /// <summary>
    /// Each config has its own connections, so none that an earlier config permitted is reused.
    /// An old client is not disposed, since streams may still run on it. Its connections close when idle.
    /// </summary>
    public HttpMessageInvoker For(CompiledConfig config) => _clients.GetOrAdd(config, Create, network);

    /// <summary>An embedded sidecar may end long before its process does.</summary>
    public void Dispose()
    {
        foreach (var (_, client) in _clients)
        {
            client.Dispose();
        }
    }

    private static HttpMessageInvoker Create(CompiledConfig config, UpstreamNetwork network)
    {
        var direct = CreateHandler(config, (context, cancellationToken) => ConnectAsync(network, context, cancellationToken));
        return new(new WholeBodyHandler(config.Proxy is null ? direct : new ProxyHandler(config, network, direct)));
    }

    public static SocketsHttpHandler CreateHandler(
        CompiledConfig config,
        Func<SocketsHttpConnectionContext, CancellationToken, ValueTask<Stream>> connect) => new()
        {
            UseProxy = false,
            UseCookies = false,
            AllowAutoRedirect = false,
            AutomaticDecompression = DecompressionMethods.None,
            ActivityHeadersPropagator = null,
            EnableMultipleHttp2Connections = true,
            ConnectTimeout = TimeSpan.FromSeconds(30),
            PooledConnectionLifetime = TimeSpan.FromMinutes(5),

            // The default reads on after a cancelled response to save the connection. A cut must close it at once.
            MaxResponseDrainSize = 0,

            // Latin-1 maps bytes to characters one to one, so header values pass through unchanged.
            RequestHeaderEncodingSelector = (_, _) => Encoding.Latin1,
            ResponseHeaderEncodingSelector = (_, _) => Encoding.Latin1,
            ConnectCallback = connect,
            SslOptions = UpstreamTrust.With(config.UpstreamRoots),
        };

    private static async ValueTask<Stream> ConnectAsync(
        UpstreamNetwork network,
        SocketsHttpConnectionContext context,
        CancellationToken cancellationToken)
    {
        if (!context.InitialRequestMessage.Options.TryGetValue(Addresses, out var addresses))
        {
            throw new InvalidOperationException("The request's addresses have not been judged.");
        }

        var socket = await network.ConnectAsync(addresses, context.DnsEndPoint.Port, cancellationToken);
        return new NetworkStream(socket, ownsSocket: true);
    }
}
