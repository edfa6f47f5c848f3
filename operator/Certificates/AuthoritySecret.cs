using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.Json.Nodes;
using Rein.Common.Certificates;
using Rein.Operator.Kube;

namespace Rein.Operator.Certificates;

/// <summary>The Secret in which replicas share their CA. The operator makes it, so that the chart renders the same every time.</summary>
internal static class AuthoritySecret
{
    public const string Name = "rein-operator-ca";

    private const string CertificateKey = "tls.crt";
    private const string PrivateKeyKey = "tls.key";

    /// <summary>Each pod keeps the CA that it was injected with, so the CA has to outlast every pod.</summary>
    private static readonly TimeSpan Lifetime = TimeSpan.FromDays(20 * 365);

    /// <summary>Of replicas that start together, one creates it. The others fail with a conflict, and find it when they retry.</summary>
    public static async Task<X509Certificate2> LoadOrCreateAsync(KubeApi api, string ns, TimeProvider time, CancellationToken cancellationToken)
    {
        if (await api.FindAsync($"{SecretData.PathIn(ns)}/{Name}", cancellationToken) is { } existing)
        {
            return Read(existing);
        }

        var authority = CertificateFactory.CreateAuthority("Rein operator CA", time.GetUtcNow(), Lifetime);
        await CreateAsync(api, ns, authority, cancellationToken);
        return authority;
    }

    public static Task CreateAsync(KubeApi api, string ns, X509Certificate2 authority, CancellationToken cancellationToken)
    {
        var secret = new JsonObject
        {
            ["metadata"] = new JsonObject { ["name"] = Name, ["labels"] = new JsonObject { ["app.kubernetes.io/part-of"] = "rein" } },
            ["type"] = "kubernetes.io/tls",
            ["stringData"] = new JsonObject
            {
                [CertificateKey] = authority.ExportCertificatePem(),
                [PrivateKeyKey] = CertificateFactory.ExportKeyPem(authority),
            },
        };
        return api.CreateAsync(SecretData.PathIn(ns), secret, cancellationToken);
    }

    public static X509Certificate2 Read(JsonNode secret)
    {
        var data = SecretData.Of(secret);
        string Pem(string key) => Encoding.ASCII.GetString(data.GetValueOrDefault(key, []));
        return X509Certificate2.CreateFromPem(Pem(CertificateKey), Pem(PrivateKeyKey));
    }
}
