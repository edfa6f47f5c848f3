using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Core.Features;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Rein.Sidecar.Proxy.Routing;
using Rein.Sidecar.Proxy.Tls;

namespace Rein.Sidecar.Proxy.Capture;

/// <summary>Kestrel's own TLS and HTTP handling for one listener, to enter once we know what a connection speaks.</summary>
internal sealed record HttpHandlers(ConnectionDelegate Plain, ConnectionDelegate Tls)
{
    public static void Install(ListenOptions listener, InterceptionAuthority authority, Func<ConnectionContext, HttpHandlers, Task> handle)
    {
        // Kestrel builds the chain from its end, so the last step has its successor by the time that the first is built.
        ConnectionDelegate? plain = null;
        listener.Use(tls =>
        {
            var handlers = new HttpHandlers(plain!, tls);
            return connection => IgnoreHangUpAsync(handle(connection, handlers));
        });
        listener.UseHttps(new TlsHandshakeCallbackOptions
        {
            OnConnection = handshake =>
            {
                var name = handshake.Connection.Features.GetRequiredFeature<InterceptedConnection>().CertificateName;
                return ValueTask.FromResult(new SslServerAuthenticationOptions { ServerCertificateContext = authority.CertificateFor(name) });
            },
        });
        listener.Use(http => plain = http);
    }

    /// <summary>On a port that serves both versions, Kestrel picks HTTP/2 only when TLS has agreed on it. So we say that it has.</summary>
    public Task PlainHttp2(ConnectionContext connection)
    {
        var agreed = new AgreedOnHttp2();
        connection.Features.Set<ITlsConnectionFeature>(agreed);
        connection.Features.Set<ITlsApplicationProtocolFeature>(agreed);
        return Plain(connection);
    }

    public static async Task IgnoreHangUpAsync(Task handling)
    {
        try
        {
            await handling;
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // The client left or stalled before we had anything to answer.
        }
    }

    private sealed class AgreedOnHttp2 : ITlsConnectionFeature, ITlsApplicationProtocolFeature
    {
        public X509Certificate2? ClientCertificate { get; set; }

        public ReadOnlyMemory<byte> ApplicationProtocol => SslApplicationProtocol.Http2.Protocol;

        public Task<X509Certificate2?> GetClientCertificateAsync(CancellationToken cancellationToken) =>
            Task.FromResult(ClientCertificate);
    }
}
