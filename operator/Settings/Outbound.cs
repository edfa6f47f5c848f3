using System.Security.Cryptography.X509Certificates;
using Rein.Common.Hosts;

namespace Rein.Operator.Settings;

/// <summary>How the operator reaches what is outside its cluster: through any upstream proxy, and trusting any private CA.</summary>
/// <param name="CaBundle">Further roots, as PEM.</param>
/// <param name="Proxy">Null if there is none.</param>
internal sealed record Outbound(string CaBundle = "", UpstreamProxy? Proxy = null)
{
    /// <summary>It follows no redirects.</summary>
    /// <param name="obeysVariables">Whether <c>HTTPS_PROXY</c> applies where there is no upstream proxy.</param>
    public SocketsHttpHandler CreateHandler(bool obeysVariables)
    {
        // A certificate's own URLs would be a way around the allowed addresses.
        var trust = new X509ChainPolicy { DisableCertificateDownloads = true, RevocationMode = X509RevocationMode.NoCheck };
        if (CaBundle.Length > 0)
        {
            using var system = new X509Store(StoreName.Root, StoreLocation.LocalMachine, OpenFlags.ReadOnly);
            trust.TrustMode = X509ChainTrustMode.CustomRootTrust;
            trust.CustomTrustStore.AddRange(system.Certificates);
            trust.CustomTrustStore.ImportFromPem(CaBundle);
        }

        return new SocketsHttpHandler
        {
            UseProxy = Proxy is not null || obeysVariables,
            Proxy = Proxy,
            UseCookies = false,
            AllowAutoRedirect = false,
            PooledConnectionLifetime = TimeSpan.FromMinutes(2),
            SslOptions = { CertificateChainPolicy = trust },
        };
    }
}
