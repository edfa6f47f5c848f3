using Rein.Operator.Settings;

namespace Rein.Operator.Credentials.Fetching;

/// <summary>The one way out for every source, SDKs included: allowed addresses only, no redirects, and no endless answers.</summary>
internal sealed class SourceHandler(AllowedEndpoints allowed, Outbound outbound) : DelegatingHandler(outbound.CreateHandler(obeysVariables: false))
{
    private const int MaxAnswerBytes = 1 << 20;

    /// <summary>A client that can be disposed, or changed by an SDK, with no effect on any other.</summary>
    public HttpClient CreateClient() => new(this, disposeHandler: false) { DefaultRequestHeaders = { { "User-Agent", "rein" } } };

    protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        var url = request.RequestUri!;
        allowed.Demand(url);
        try
        {
            var response = await base.SendAsync(request, cancellationToken);
            await response.Content.LoadIntoBufferAsync(MaxAnswerBytes, cancellationToken);
            return response;
        }
        catch (HttpRequestException error)
        {
            throw new FetchException($"the call to {url.Authority} failed: {Explain(error)}");
        }
    }

    /// <summary>Never the error's own text, which can quote the server's bytes.</summary>
    private static string Explain(HttpRequestException error) => error.HttpRequestError switch
    {
        HttpRequestError.NameResolutionError => "its name does not resolve.",
        HttpRequestError.ProxyTunnelError => "the upstream proxy has refused it.",
        HttpRequestError.ConnectionError => "it accepts no connection.",
        HttpRequestError.SecureConnectionError => "its certificate is not trusted, or TLS failed. For a private CA, set the upstream CA bundle.",
        HttpRequestError.ConfigurationLimitExceeded => "its answer is larger than 1 MiB.",
        _ => "it sent no complete HTTP response.",
    };
}
