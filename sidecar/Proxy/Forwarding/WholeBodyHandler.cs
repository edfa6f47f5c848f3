using System.Net;
using Microsoft.Net.Http.Headers;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Proxy.Forwarding;

/// <summary>
/// Sends a body that is already in memory from where it lies. The forwarder would flush the headers alone and then copy the body in pieces,
/// and it lets no transformer replace its content.
/// </summary>
internal sealed class WholeBodyHandler(HttpMessageHandler inner) : DelegatingHandler(inner)
{
    private static readonly HttpRequestOptionsKey<PrefixedStream> Body = new("rein.body");

    /// <summary>Only where the write is sure to end before the response arrives, since the body's memory is then reused.</summary>
    public static void Offer(HttpRequestMessage request, RequestBody body)
    {
        if (request.Version == HttpVersion.Version11 && body.Whole is { } whole && !request.Headers.NonValidated.Contains(HeaderNames.Expect))
        {
            request.Options.Set(Body, whole);
        }
    }

    protected override Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        if (request.Content is { } streamed && request.Options.TryGetValue(Body, out var body))
        {
            request.Content = new WholeContent(body);
            foreach (var (name, values) in streamed.Headers.NonValidated)
            {
                request.Content.Headers.TryAddWithoutValidation(name, values);
            }
        }

        return base.SendAsync(request, cancellationToken);
    }

    private sealed class WholeContent(PrefixedStream body) : HttpContent
    {
        protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) =>
            body.WritePrefixToAsync(stream, CancellationToken.None);

        protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context, CancellationToken cancellationToken) =>
            body.WritePrefixToAsync(stream, cancellationToken);

        protected override bool TryComputeLength(out long length)
        {
            length = body.PrefixLeft;
            return true;
        }
    }
}
