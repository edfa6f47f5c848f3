using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Rein.Common.Hosts;

namespace Rein.Common.Certificates;

/// <summary>Makes certificates with every extension that strict verifiers, such as Python 3.13, insist on.</summary>
public static class CertificateFactory
{
    /// <summary>Allows for clocks that differ.</summary>
    private static readonly TimeSpan Backdating = TimeSpan.FromHours(1);

    private static readonly Oid ServerAuthentication = new("1.3.6.1.5.5.7.3.1");

    public static X509Certificate2 CreateAuthority(string commonName, DateTimeOffset now, TimeSpan lifetime)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={commonName}, O=Rein", key, HashAlgorithmName.SHA256);
        var keyId = new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false);

        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(true, hasPathLengthConstraint: true, 0, critical: true));
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign | X509KeyUsageFlags.CrlSign, critical: true));
        request.CertificateExtensions.Add(keyId);
        request.CertificateExtensions.Add(X509AuthorityKeyIdentifierExtension.CreateFromSubjectKeyIdentifier(keyId));
        return request.CreateSelfSigned(now - Backdating, now + lifetime);
    }

    public static X509Certificate2 CreateServer(X509Certificate2 authority, IEnumerable<HostName> hosts, DateTimeOffset now, TimeSpan lifetime)
    {
        var names = new SubjectAlternativeNameBuilder();
        foreach (var host in hosts)
        {
            if (host.Address is { } address)
            {
                names.AddIpAddress(address);
            }
            else
            {
                names.AddDnsName(host.Text);
            }
        }

        // The subject is fixed because a common name holds only 64 characters. Clients read the alternative names.
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=Rein", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(names.Build());
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForEndEntity(critical: true));
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.DigitalSignature, critical: true));
        request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension([ServerAuthentication], critical: false));
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false));
        request.CertificateExtensions.Add(X509AuthorityKeyIdentifierExtension.CreateFromCertificate(authority, true, false));

        // A certificate may not outlast its issuer at either end.
        DateTimeOffset[] starts = [now - Backdating, authority.NotBefore];
        DateTimeOffset[] ends = [now + lifetime, authority.NotAfter];
        byte[] serial = [0x01, .. RandomNumberGenerator.GetBytes(15)];
        using var certificate = request.Create(authority, starts.Max(), ends.Min(), serial);
        var withKey = certificate.CopyWithPrivateKey(key);

        // Windows serves TLS only with a key that came from a store.
        return OperatingSystem.IsWindows() ? X509CertificateLoader.LoadPkcs12(withKey.Export(X509ContentType.Pkcs12), null) : withKey;
    }

    public static string ExportKeyPem(X509Certificate2 certificate)
    {
        using var key = certificate.GetECDsaPrivateKey() ?? throw new ArgumentException("The certificate has no key.", nameof(certificate));
        return key.ExportPkcs8PrivateKeyPem();
    }
}
