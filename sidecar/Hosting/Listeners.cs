using System.Net;
using System.Net.Sockets;
using System.Text;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Rein.Common.Pods;
using Rein.Sidecar.Io.Capacity;
using Rein.Sidecar.Io.Network;
using Rein.Sidecar.Proxy.Capture;
using Rein.Sidecar.Proxy.Dns;
using Rein.Sidecar.Proxy.Tls;

namespace Rein.Sidecar.Hosting;

/// <summary>The sidecar's ports, and Kestrel's settings for passing traffic on unchanged.</summary>
internal sealed class Listeners(SidecarOptions options)
{
    private const int MaxRequestLineBytes = 64 * 1024;
    private const int MaxHeaderBytes = 128 * 1024;
    private const int MaxHeaderCount = 256;
    private const int WindowBytes = 64 * 1024;

    private ListenOptions? _proxy;

    /// <summary>Known once the server has started.</summary>
    public int ProxyPort => _proxy?.IPEndPoint?.Port ?? options.ProxyPort;

    public void Configure(KestrelServerOptions kestrel)
    {
        PassTrafficUnchanged(kestrel);

        var services = kestrel.ApplicationServices;
        var sockets = services.GetRequiredService<IOptions<SocketTransportOptions>>().Value;
        BufferLittle(kestrel.Limits.Http2, sockets);
        if (options.Listening is { } network)
        {
            sockets.CreateBoundListenSocket = endpoint => network.Bind(endpoint, SocketType.Stream);
        }


        var authority = services.GetRequiredService<InterceptionAuthority>();
        var limit = new ConnectionLimit(MemoryShares.Connections, options.Agent, services.GetRequiredService<ILogger<ConnectionLimit>>());
        kestrel.Listen(IPAddress.Loopback, options.ProxyPort, listener =>
        {
            _proxy = listener;
            HttpHandlers.Install(Limit(listener), authority, services.GetRequiredService<ProxyListener>().HandleAsync);
        });

        if (options.HealthPort is { } healthPort)
        {
            kestrel.ListenAnyIP(healthPort, listener => listener.Protocols = HttpProtocols.Http1);
        }

        foreach (var address in options.Capture is null ? [] : services.GetRequiredService<ListenerNetwork>().Addresses)
        {
            var capture = services.GetRequiredService<CaptureListener>();
            var dns = services.GetRequiredService<DnsListener>();
            kestrel.Listen(address, PodContract.CapturePort, listener => HttpHandlers.Install(Limit(listener), authority, capture.HandleAsync));
            kestrel.Listen(address, PodContract.DnsPort, listener => Limit(listener).Run(dns.HandleTcpAsync));
        }

        ListenOptions Limit(ListenOptions listener)
        {
            listener.Use(next => connection => limit.HandleAsync(connection, next));
            return listener;
        }
    }

    /// <summary>By default a client may be 1 MiB ahead of a slow upstream. It is on loopback, so a small window costs it no speed.</summary>
    private static void BufferLittle(Http2Limits http2, SocketTransportOptions sockets)
    {
        sockets.MaxReadBufferSize = sockets.MaxWriteBufferSize = WindowBytes;
        http2.InitialStreamWindowSize = WindowBytes;
    }

    private static void PassTrafficUnchanged(KestrelServerOptions kestrel)
    {
        kestrel.AddServerHeader = false;
        kestrel.AllowAlternateSchemes = true;
        kestrel.RequestHeaderEncodingSelector = _ => Encoding.Latin1;
        kestrel.ResponseHeaderEncodingSelector = _ => Encoding.Latin1;

        // Size and pace are between the client and its upstream.
        kestrel.Limits.MaxRequestBodySize = null;
        kestrel.Limits.MinRequestBodyDataRate = null;
        kestrel.Limits.MinResponseDataRate = null;

        kestrel.Limits.MaxRequestLineSize = MaxRequestLineBytes;
        kestrel.Limits.MaxRequestHeadersTotalSize = MaxHeaderBytes;
        kestrel.Limits.MaxRequestHeaderCount = MaxHeaderCount;
        kestrel.Limits.Http2.MaxRequestHeaderFieldSize = MaxRequestLineBytes;
    }
}
