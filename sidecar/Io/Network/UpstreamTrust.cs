using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Rein.Sidecar.Io.Network;

/// <summary>Verifies upstreams by the public roots, and by any that the administrator has added.</summary>
internal static class UpstreamTrust
{
    private static readonly Oid ServerAuthentication = new("1.3.6.1.5.5.7.3.1");

    public static SslClientAuthenticationOptions With(X509Certificate2Collection extraRoots) => new()
    {
        CertificateChainPolicy = ChainPolicy(),
        RemoteCertificateValidationCallback = (_, certificate, chain, errors) =>
            errors == SslPolicyErrors.None || (errors == SslPolicyErrors.RemoteCertificateChainErrors && ChainsTo(extraRoots, certificate, chain)),
    };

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
