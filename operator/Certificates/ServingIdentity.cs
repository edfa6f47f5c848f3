using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Rein.Common;
using Rein.Common.Certificates;
using Rein.Common.Channels;
using Rein.Common.Hosts;
using Rein.Operator.Settings;

namespace Rein.Operator.Certificates;

/// <summary>How this replica proves itself. Its certificate lives only in memory, and is renewed in the first handshake past half its life.</summary>
internal sealed class ServingIdentity(X509Certificate2 authority, OperatorSettings settings, TimeProvider time)
{
    private readonly Lock _lock = new();
    private readonly TimeSpan _lifetime = Durations.Parse(settings.CertificateLifetime)
        ?? throw new FormatException($"operator.certificateLifetime: '{settings.CertificateLifetime}' is not a duration, such as 24h.");

    private SslStreamCertificateContext? _certificate;
    private DateTimeOffset _renewAt;

    public X509Certificate2 Authority { get; private set; } = authority;

    public string AuthorityPem => Authority.ExportCertificatePem();

    /// <summary>What replicas show each other. Only those that can read the CA's key can derive it.</summary>
    public BearerToken PeerToken =>
        new(Convert.ToHexString(HMACSHA256.HashData(Encoding.ASCII.GetBytes(CertificateFactory.ExportKeyPem(Authority)), "replicas"u8)));

    public void Adopt(X509Certificate2 replacement)
    {
        lock (_lock)
        {
            if (replacement.Thumbprint != Authority.Thumbprint)
            {
                Authority = replacement;
                _certificate = null;
            }
        }
    }

    public SslServerAuthenticationOptions ServerOptions()
    {
        lock (_lock)
        {
            var now = time.GetUtcNow();
            if (_certificate is null || now >= _renewAt)
            {
                HostName[] names = [HostName.Parse(settings.ServiceHost), HostName.Parse($"{settings.ServiceHost}.{settings.ClusterDomain}")];
                _certificate = SslStreamCertificateContext.Create(
                    CertificateFactory.CreateServer(Authority, names, now, _lifetime),
                    null,
                    offline: true);
                _renewAt = now + (_lifetime / 2);
            }

            return new SslServerAuthenticationOptions { ServerCertificateContext = _certificate };
        }
    }
}
