using System.Net;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Primitives;
using Microsoft.Net.Http.Headers;
using Rein.Sidecar.Core.Keys;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Proxy.Injection;

/// <summary>Keeps an injected key from coming back to the agent in the upstream's response.</summary>
internal static class EchoGuard
{
    /// <summary>Asks only for responses that we can read.</summary>
    public static void Prepare(HttpRequestMessage request)
    {
        ContentCodings.OfferOnlyDecodable(request);
        request.Headers.Remove(HeaderNames.SecWebSocketExtensions);
        request.Headers.Remove(HeaderNames.GrpcAcceptEncoding);
    }

    public static void MaskHeaders(IHeaderDictionary headers, InjectedKey key)
    {
        List<KeyValuePair<string, StringValues>>? echoes = null;
        foreach (var header in headers)
        {
            if (Echoes(header.Value, key))
            {
                (echoes ??= []).Add(header);
            }
        }

        foreach (var (name, values) in echoes ?? [])
        {
            headers[name] = values.Select(value => key.Mask(value ?? "")).ToArray();
        }
    }

    /// <summary>Routes the body through the mask. False means that it has an encoding which we cannot read.</summary>
    public static async ValueTask<bool> TryMaskBodyAsync(
        HttpResponseMessage upstream,
        HttpResponse response,
        InjectedKey key,
        bool interactive,
        CancellationToken cancellationToken)
    {
        var hasNoBody = upstream.RequestMessage?.Method == HttpMethod.Head
            || upstream.StatusCode is HttpStatusCode.NoContent or HttpStatusCode.NotModified;
        if (hasNoBody)
        {
            return true;
        }

        var encoded = await upstream.Content.ReadAsStreamAsync(cancellationToken);
        if (ContentCodings.Decode(encoded, response.Headers.ContentEncoding) is not { } decoded)
        {
            return false;
        }

        if (decoded != encoded)
        {
            response.Headers.Remove(HeaderNames.ContentEncoding);
            response.ContentLength = null;
        }

        upstream.Content = new PassThroughContent(new KeyMaskingStream(decoded, key.Spellings, interactive), upstream.Content);
        return true;
    }

    private static bool Echoes(StringValues values, InjectedKey key)
    {
        foreach (var value in values)
        {
            if (value is not null && key.Mask(value) != value)
            {
                return true;
            }
        }

        return false;
    }
}
