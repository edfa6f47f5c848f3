using Microsoft.Net.Http.Headers;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Proxy.Injection;

namespace Rein.Sidecar.Proxy.Forwarding;

/// <summary>Sends a request that has gone upstream once more, with another body: to the same addresses, and with the same key.</summary>
internal sealed class Resender(HttpMessageInvoker client, HttpRequestMessage original, Cleared cleared)
{
    /// <summary>With the first's idempotency key, a provider would give the first's reply.</summary>
    private static readonly string[] Dropped = [HeaderNames.AcceptEncoding, HeaderNames.Expect, HeaderNames.TransferEncoding, "Idempotency-Key"];

    /// <summary>Gives the reply with the key masked, or null unless it is a success.</summary>
    public async Task<Stream?> SendAsync(ReadOnlyMemory<byte> body, CancellationToken cancellationToken)
    {
        HttpResponseMessage? response = null;
        try
        {
            response = await client.SendAsync(RequestWith(body), cancellationToken);
            var content = await response.Content.ReadAsStreamAsync(cancellationToken);
            if (response.IsSuccessStatusCode && ContentCodings.Decode(content, response.Content.Headers.ContentEncoding.ToArray()) is { } decoded)
            {
                return cleared.Key is { } key ? new KeyMaskingStream(decoded, key.Spellings, interactive: false) : decoded;
            }
        }
        catch (HttpRequestException)
        {
            // The caller says that the provider did not accept it.
        }

        response?.Dispose();
        return null;
    }

    private HttpRequestMessage RequestWith(ReadOnlyMemory<byte> body)
    {
        var request = new HttpRequestMessage(original.Method, original.RequestUri)
        {
            Version = original.Version,
            VersionPolicy = original.VersionPolicy,
            Content = new ReadOnlyMemoryContent(body) { Headers = { ContentType = new("application/json") } },
        };
        foreach (var (name, values) in original.Headers.NonValidated.Where(header => !Dropped.Contains(header.Key, StringComparer.OrdinalIgnoreCase)))
        {
            request.Headers.TryAddWithoutValidation(name, values);
        }

        request.Options.Set(UpstreamPool.Addresses, cleared.Exchange.Flow.Addresses);
        cleared.Key?.For(body.Span).Inject(request, cleared.Exchange.Target);
        return request;
    }
}
