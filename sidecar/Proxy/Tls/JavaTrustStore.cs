using System.Formats.Asn1;

namespace Rein.Sidecar.Proxy.Tls;

/// <summary>
/// Builds a PKCS #12 file (RFC 7292) of trusted certificates, with no password, as Java's own cacerts is.
/// Pkcs12Builder would have every root parsed first, and the sidecar does this on each start.
/// </summary>
internal static class JavaTrustStore
{
    private const int Version = 3;
    private const string DataContent = "1.2.840.113549.1.7.1";
    private const string CertificateBag = "1.2.840.113549.1.12.10.1.3";
    private const string X509Certificate = "1.2.840.113549.1.9.22.1";
    private const string AnyUsage = "2.5.29.37.0";

    /// <summary>Java ignores a certificate that lacks this attribute.</summary>
    private const string TrustedForUsage = "2.16.840.1.113894.746875.1.1";

    /// <summary>More than the bag around one certificate takes.</summary>
    private const int BagBytes = 128;

    private static readonly Asn1Tag Content = new(TagClass.ContextSpecific, 0, isConstructed: true);

    public static byte[] From(IReadOnlyCollection<byte[]> certificates)
    {
        // A writer grows by a kilobyte at a time, and copies all that it holds each time.
        var bags = new AsnWriter(AsnEncodingRules.DER, certificates.Sum(certificate => certificate.Length + BagBytes));
        using (bags.PushSequence())
        {
            foreach (var certificate in certificates)
            {
                WriteBag(bags, certificate);
            }
        }

        var safe = new AsnWriter(AsnEncodingRules.DER);
        using (safe.PushSequence())
        {
            WriteTyped(safe, DataContent, bags.Encode());
        }

        var file = new AsnWriter(AsnEncodingRules.DER);
        using (file.PushSequence())
        {
            file.WriteInteger(Version);
            WriteTyped(file, DataContent, safe.Encode());
        }

        return file.Encode();
    }

    private static void WriteBag(AsnWriter writer, byte[] certificate)
    {
        using (writer.PushSequence())
        {
            writer.WriteObjectIdentifier(CertificateBag);
            using (writer.PushSequence(Content))
            {
                WriteTyped(writer, X509Certificate, certificate);
            }

            using (writer.PushSetOf())
            using (writer.PushSequence())
            {
                writer.WriteObjectIdentifier(TrustedForUsage);
                using (writer.PushSetOf())
                {
                    writer.WriteObjectIdentifier(AnyUsage);
                }
            }
        }
    }

    private static void WriteTyped(AsnWriter writer, string type, byte[] content)
    {
        using (writer.PushSequence())
        {
            writer.WriteObjectIdentifier(type);
            using (writer.PushSequence(Content))
            {
                writer.WriteOctetString(content);
            }
        }
    }
}
