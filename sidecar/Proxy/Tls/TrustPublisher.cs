using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Rein.Common.Files;
using Rein.Common.Pods;

namespace Rein.Sidecar.Proxy.Tls;

/// <summary>Writes the <see cref="TrustFiles"/>. They hold the public roots too, which tunnelled hosts still need.</summary>
internal sealed class TrustPublisher(string directory, X509Certificate2 authority)
{
    /// <summary>Debian and Alpine, Red Hat, then macOS.</summary>
    private static readonly string[] SystemBundles = ["/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/cert.pem"];

    private string? _publishedFor;

    public void Publish(X509Certificate2Collection upstreamRoots)
    {
        var extra = upstreamRoots.ExportCertificatePems();
        if (extra == _publishedFor)
        {
            return;
        }

        var own = $"{authority.ExportCertificatePem()}\n";
        var bundle = $"{own}{extra}\n{PublicRoots()}";
        AtomicFile.Write(Path.Combine(directory, TrustFiles.Authority), Encoding.ASCII.GetBytes(own));
        AtomicFile.Write(Path.Combine(directory, TrustFiles.Bundle), Encoding.UTF8.GetBytes(bundle));
        AtomicFile.Write(Path.Combine(directory, TrustFiles.JavaStore), JavaTrustStore.From(CertificatesIn(bundle)));
        _publishedFor = extra;
    }

    /// <summary>Copying the system's file is far quicker than parsing each root in it.</summary>
    private static string PublicRoots()
    {
        if (SystemBundles.Prepend(Environment.GetEnvironmentVariable("SSL_CERT_FILE")).FirstOrDefault(File.Exists) is { } path)
        {
            return File.ReadAllText(path);
        }

        using var store = new X509Store(StoreName.Root, StoreLocation.LocalMachine, OpenFlags.ReadOnly);
        return store.Certificates.ExportCertificatePems();
    }

    private static List<byte[]> CertificatesIn(ReadOnlySpan<char> pem)
    {
        var certificates = new List<byte[]>();
        while (PemEncoding.TryFind(pem, out var fields))
        {
            if (pem[fields.Label] is "CERTIFICATE")
            {
                certificates.Add(Convert.FromBase64String(pem[fields.Base64Data].ToString()));
            }

            pem = pem[fields.Location.End..];
        }

        return certificates;
    }
}
