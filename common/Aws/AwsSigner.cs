using System.Buffers;
using System.Globalization;
using System.Net;
using System.Security.Cryptography;
using System.Text;

namespace Rein.Common.Aws;

/// <summary>AWS Signature Version 4. The AWS SDK signs only its own requests, and is too large for the sidecar.</summary>
public sealed class AwsSigner(AwsKeys keys, string region, string service)
{
    public const string Algorithm = "AWS4-HMAC-SHA256";
    public const string PayloadHeader = "x-amz-content-sha256";

    private const string DateHeader = "x-amz-date";
    private const string TokenHeader = "x-amz-security-token";

    private static readonly SearchValues<char> ScopeCharacters = SearchValues.Create("abcdefghijklmnopqrstuvwxyz0123456789-");

    /// <summary>S3 signs a path as it is. Every other service normalises it, and encodes it a second time.</summary>
    private bool IsS3 => service is "s3" or "s3express" or "s3-outposts" or "s3-object-lambda";

    /// <summary>Whether the text can name a region or a service.</summary>
    public static bool IsScopeName(string text) => text.Length is > 0 and <= 63 && !text.AsSpan().ContainsAnyExcept(ScopeCharacters);

    public static string Hash(ReadOnlySpan<byte> payload) => Convert.ToHexStringLower(SHA256.HashData(payload));

    /// <summary>Replaces any signature that the request has. No signed header may change afterwards.</summary>
    /// <param name="request">The request, with its final address.</param>
    /// <param name="payloadHash">The body's <see cref="Hash"/>, or a word such as <c>UNSIGNED-PAYLOAD</c>.</param>
    /// <param name="now">The time to sign for.</param>
    public void Sign(HttpRequestMessage request, string payloadHash, DateTimeOffset now)
    {
        var timestamp = now.UtcDateTime.ToString("yyyyMMdd'T'HHmmss'Z'", CultureInfo.InvariantCulture);
        Set(request, DateHeader, timestamp);
        Set(request, TokenHeader, keys.SessionToken);
        Set(request, PayloadHeader, IsS3 || request.Headers.NonValidated.Contains(PayloadHeader) ? payloadHash : null);

        var headers = HeadersToSign(request);
        var headerNames = string.Join(';', headers.Keys);
        var canonicalRequest = string.Join(
            '\n',
            request.Method.Method,
            CanonicalPath(request.RequestUri!.AbsolutePath),
            CanonicalQuery(request.RequestUri.Query),
            string.Concat(headers.Select(header => $"{header.Key}:{header.Value}\n")),
            headerNames,
            payloadHash);

        string[] scopeParts = [timestamp[..8], region, service, "aws4_request"];
        var scope = string.Join('/', scopeParts);
        var signingKey = scopeParts.Aggregate(Encoding.UTF8.GetBytes($"AWS4{keys.SecretAccessKey}"), Mac);
        var stringToSign = string.Join('\n', Algorithm, timestamp, scope, Hash(Encoding.Latin1.GetBytes(canonicalRequest)));
        var signature = Convert.ToHexStringLower(Mac(signingKey, stringToSign));
        Set(request, "Authorization", $"{Algorithm} Credential={keys.AccessKeyId}/{scope}, SignedHeaders={headerNames}, Signature={signature}");
    }

    private static byte[] Mac(byte[] key, string text) => HMACSHA256.HashData(key, Encoding.UTF8.GetBytes(text));

    private static void Set(HttpRequestMessage request, string header, string? value)
    {
        request.Headers.Remove(header);
        if (value is not null)
        {
            request.Headers.TryAddWithoutValidation(header, value);
        }
    }

    /// <summary>Only those that AWS requires, since a hop on the way may change others.</summary>
    private static SortedDictionary<string, string> HeadersToSign(HttpRequestMessage request)
    {
        var signed = new SortedDictionary<string, string>(StringComparer.Ordinal) { ["host"] = request.RequestUri!.Authority };
        foreach (var (header, values) in request.Headers.NonValidated.Concat(request.Content?.Headers.NonValidated.AsEnumerable() ?? []))
        {
            var name = header.ToLowerInvariant();
            if (name is "host" or "content-type" or "content-md5" || name.StartsWith("x-amz-", StringComparison.Ordinal))
            {
                signed[name] = string.Join(' ', values.ToString().Split(' ', StringSplitOptions.RemoveEmptyEntries));
            }
        }

        return signed;
    }

    private static string CanonicalQuery(string query)
    {
        static string Encode(string text) => Uri.EscapeDataString(WebUtility.UrlDecode(text));

        var pairs = query.TrimStart('?').Split('&', StringSplitOptions.RemoveEmptyEntries)
            .Select(pair => pair.Split('=', 2))
            .Select(pair => (Name: Encode(pair[0]), Value: Encode(pair.ElementAtOrDefault(1) ?? "")))
            .OrderBy(pair => pair.Name, StringComparer.Ordinal)
            .ThenBy(pair => pair.Value, StringComparer.Ordinal);
        return string.Join('&', pairs.Select(pair => $"{pair.Name}={pair.Value}"));
    }

    private string CanonicalPath(string path)
    {
        if (IsS3)
        {
            return string.Join('/', path.Split('/').Select(segment => Uri.EscapeDataString(Uri.UnescapeDataString(segment))));
        }

        var segments = new Stack<string>();
        foreach (var segment in path.Split('/').Where(segment => segment is not ("" or ".")))
        {
            if (segment == "..")
            {
                segments.TryPop(out _);
            }
            else
            {
                segments.Push(Uri.EscapeDataString(segment));
            }
        }

        var end = segments.Count > 0 && path.EndsWith('/') ? "/" : "";
        return $"/{string.Join('/', segments.Reverse())}{end}";
    }
}
