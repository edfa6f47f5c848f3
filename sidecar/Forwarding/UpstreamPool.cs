using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;

namespace Rein.Sidecar.Forwarding;

/// <summary>Makes the HTTP client for upstreams: verified TLS, and no redirects, cookies, proxies or added headers.</summary>
internal static class UpstreamPool
{
    /// <summary>The judged addresses for a request's host. A request without them cannot connect.</summary>
    public static readonly HttpRequestOptionsKey<IReadOnlyList<IPAddress>> Addresses = new("rein.addresses");

    private static readonly Oid ServerAuthentication = new("1.3.6.1.5.5.7.3.1");

    public static HttpMessageInvoker Create(UpstreamNetwork network, X509Certificate2Collection extraRoots) => new(new WholeBodyHandler(new SocketsHttpHandler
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
        ConnectCallback = (context, cancellationToken) => ConnectAsync(network, context, cancellationToken),
        SslOptions = new SslClientAuthenticationOptions
        {
            CertificateChainPolicy = ChainPolicy(),
            RemoteCertificateValidationCallback = (_, certificate, chain, errors) =>
                errors == SslPolicyErrors.None
                || (errors == SslPolicyErrors.RemoteCertificateChainErrors && ChainsTo(extraRoots, certificate, chain)),
        },
    }));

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

    /// <summary>Nothing is downloaded, since a certificate's own URLs would be a way around the egress rules.</summary>
    private static X509ChainPolicy ChainPolicy() => new()
    {
        DisableCertificateDownloads = true,
        RevocationMode = X509RevocationMode.NoCheck,
        ApplicationPolicy = { ServerAuthentication },
    };

    private static bool ChainsTo(X509Certificate2Collection roots, X509Certificate? certificate, X509Chain? presented)
    {
        if (roots.Count == 0 || certificate is not X509Certificate2 leaf || presented is null)
        {
            return false;
        }

        using var chain = new X509Chain { ChainPolicy = ChainPolicy() };
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.AddRange(roots);
        chain.ChainPolicy.ExtraStore.AddRange(presented.ChainPolicy.ExtraStore);
        return chain.Build(leaf);
    }
}
