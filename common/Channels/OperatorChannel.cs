using System.Net;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using Grpc.Net.Client;
using Rein.Protos;

namespace Rein.Common.Channels;

/// <summary>Opens a gRPC channel to an operator replica.</summary>
public static class OperatorChannel
{
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan PingInterval = TimeSpan.FromSeconds(5);

    /// <param name="address">The replica or its Service.</param>
    /// <param name="caCertificate">The only root that it may chain to, as PEM. Null for plain HTTP on loopback.</param>
    /// <param name="serverName">The name to verify, where that is not the address's own.</param>
    /// <param name="connect">Opens the connection, in place of the system's resolver and sockets.</param>
    public static GrpcChannel Open(
        Uri address,
        string? caCertificate,
        string? serverName = null,
        Func<DnsEndPoint, CancellationToken, ValueTask<Stream>>? connect = null)
    {
        var handler = new SocketsHttpHandler
        {
            UseProxy = false,
            ConnectTimeout = ConnectTimeout,
            ConnectCallback = connect is null ? null : (context, cancellationToken) => connect(context.DnsEndPoint, cancellationToken),

            // Without pings, a link that dies with no reset would look like an operator with nothing to say.
            KeepAlivePingDelay = PingInterval,
            KeepAlivePingTimeout = PingInterval,
            KeepAlivePingPolicy = HttpKeepAlivePingPolicy.Always,
        };

        if (caCertificate is not null)
        {
            var policy = new X509ChainPolicy { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck };
            policy.CustomTrustStore.ImportFromPem(caCertificate);
            handler.SslOptions = new SslClientAuthenticationOptions { CertificateChainPolicy = policy };
        }

        // Given a client rather than a handler, gRPC leaves connecting, and so its timeout, to us.
        return GrpcChannel.ForAddress(address, new GrpcChannelOptions
        {
            HttpClient = new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan, DefaultRequestHeaders = { Host = serverName } },
            DisposeHttpClient = true,
            MaxReceiveMessageSize = ResourceTypes.MaxMessageBytes,
        });
    }
}
