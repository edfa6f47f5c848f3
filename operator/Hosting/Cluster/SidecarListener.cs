using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Rein.Operator.Certificates;
using Rein.Operator.Xds;

namespace Rein.Operator.Hosting.Cluster;

/// <summary>The port that every sidecar in a cluster keeps a connection to.</summary>
internal static class SidecarListener
{
    private static readonly TimeSpan PingInterval = TimeSpan.FromSeconds(5);

    public static void ServeSidecars(this ListenOptions listener, ServingIdentity identity)
    {
        // Finds sidecars that vanish with no reset, so that their ACKs stop counting.
        var http2 = listener.KestrelServerOptions.Limits.Http2;
        http2.KeepAlivePingDelay = PingInterval;
        http2.KeepAlivePingTimeout = PingInterval;

        TlsBuffers.ReleaseWhenIdle();
        var handshakes = listener.ApplicationServices.GetRequiredService<HandshakeQueue>();
        listener.Use(next => connection => handshakes.HandleAsync(connection, next));
        listener.UseHttps(new TlsHandshakeCallbackOptions { OnConnection = _ => ValueTask.FromResult(identity.ServerOptions()) });
    }
}
