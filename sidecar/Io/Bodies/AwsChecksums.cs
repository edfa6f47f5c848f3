using System.IO.Hashing;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Http;
using Rein.Common.Aws;

namespace Rein.Sidecar.Io.Bodies;

/// <summary>Keeps the checksums of an upload to AWS true after its body has been edited.</summary>
internal static class AwsChecksums
{
    private const string Prefix = "x-amz-checksum-";

    /// <summary>These headers say how to check, and hold no sum.</summary>
    private static readonly string[] Settings = ["type", "mode", "algorithm"];

    /// <summary>One that Rein cannot compute is removed, which AWS takes as an upload with none.</summary>
    public static void Renew(IHeaderDictionary headers, ReadOnlySpan<byte> body)
    {
        foreach (var name in headers.Keys.Where(name => name.StartsWith(Prefix, StringComparison.OrdinalIgnoreCase)).ToList())
        {
            var algorithm = name[Prefix.Length..].ToLowerInvariant();
            byte[]? sum = algorithm switch
            {
                "crc32" => [.. Crc32.Hash(body).AsEnumerable().Reverse()],
                "sha256" => SHA256.HashData(body),
                _ => null,
            };
            if (sum is not null)
            {
                headers[name] = Convert.ToBase64String(sum);
            }
            else if (!Settings.Contains(algorithm))
            {
                headers.Remove(name);
                headers.Remove("x-amz-sdk-checksum-algorithm");
            }
        }

        // The body no longer goes in chunks, so no checksum follows it.
        headers.Remove("x-amz-decoded-content-length");
        if (headers.Remove("x-amz-trailer"))
        {
            headers.Remove("x-amz-sdk-checksum-algorithm");
        }

        var declared = headers[AwsSigner.PayloadHeader].ToString();
        if (declared.Length == 64 || declared.StartsWith("STREAMING-", StringComparison.Ordinal))
        {
            headers[AwsSigner.PayloadHeader] = AwsSigner.Hash(body);
        }
    }
}
