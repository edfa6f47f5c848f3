using System.Collections.Concurrent;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Rein.Common.Certificates;
using Rein.Common.Files;
using Rein.Common.Hosts;

namespace Rein.Sidecar.Proxy.Tls;

/// <summary>This sidecar's own CA, and the certificates that it presents for intercepted hosts.</summary>
internal sealed class InterceptionAuthority(X509Certificate2 certificate, TimeProvider time, int capacity = 512)
{
    private const string KeyFile = "ca.key";

    private static readonly TimeSpan AuthorityLifetime = TimeSpan.FromDays(3650);
    private static readonly TimeSpan LeafLifetime = TimeSpan.FromDays(7);

    private readonly ConcurrentDictionary<HostName, Leaf> _leaves = new();

    public X509Certificate2 Certificate { get; } = certificate;

    /// <summary>The CA is kept on disk, so that an app which has loaded it still trusts a sidecar that restarts.</summary>
    public static InterceptionAuthority LoadOrCreate(string privateDirectory, TimeProvider time)
    {
        var path = Path.Combine(privateDirectory, KeyFile);
        if (!File.Exists(path))
        {
            using var created = CertificateFactory.CreateAuthority("Rein interception CA", time.GetUtcNow(), AuthorityLifetime);
            AtomicFile.WriteSecret(path, $"{created.ExportCertificatePem()}\n{CertificateFactory.ExportKeyPem(created)}\n");
        }

        try
        {
            return new InterceptionAuthority(X509Certificate2.CreateFromPemFile(path), time);
        }
        catch (CryptographicException error)
        {
            throw new IOException($"{path} does not hold a certificate and its key. Delete it to have a new CA made.", error);
        }
    }

    public SslStreamCertificateContext CertificateFor(HostName host)
    {
        var now = time.GetUtcNow();
        if (_leaves.TryGetValue(host, out var leaf) && now < leaf.RenewAt)
        {
            return leaf.Context;
        }

        if (_leaves.Count >= capacity)
        {
            _leaves.Clear();
        }

        // Naming the CA as the only trust spares the framework a search through the system's roots.
        var issued = CertificateFactory.CreateServer(Certificate, [host], now, LeafLifetime);
        var trust = SslCertificateTrust.CreateForX509Collection([Certificate]);
        var context = SslStreamCertificateContext.Create(issued, additionalCertificates: null, offline: true, trust);
        _leaves[host] = new Leaf(context, now + (LeafLifetime / 2));
        return context;
    }

    private sealed record Leaf(SslStreamCertificateContext Context, DateTimeOffset RenewAt);
}
