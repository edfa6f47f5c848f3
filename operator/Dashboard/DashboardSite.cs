using System.Net.Http.Headers;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.StaticFiles;
using Rein.Common.Channels;
using Rein.Operator.Views;

namespace Rein.Operator.Dashboard;

/// <summary>
/// The dashboard on a loopback port, which passes its API calls on as one user. Everything lies under a random path. Unlike a
/// cookie, that goes neither to other ports of this machine nor along with requests that other sites make.
/// </summary>
/// <param name="send">Sends a request to the admin API.</param>
public sealed partial class DashboardSite(Func<HttpRequestMessage, CancellationToken, Task<HttpResponseMessage>> send)
{
    /// <summary>Trusted Types make the browser itself refuse to turn any string into markup.</summary>
    private const string ContentPolicy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

    private const int MaxBodyBytes = 256 * 1024;

    private static readonly FileExtensionContentTypeProvider ContentTypes = new();

    private readonly BearerToken _secret = BearerToken.Create();

    public string Path => $"/{_secret.Value}/";

    public async Task HandleAsync(HttpContext context)
    {
        var headers = context.Response.Headers;
        headers.ContentSecurityPolicy = ContentPolicy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers["Referrer-Policy"] = "same-origin";
        try
        {
            var path = Admit(context.Request);
            await (ApiPath().IsMatch(path) ? ForwardAsync(context, path) : ServeAssetAsync(context, path.Length > 0 ? path : "index.html"));
        }
        catch (AdminError error)
        {
            context.Response.StatusCode = error.Status;
            await context.Response.WriteAsJsonAsync(error.View, AdminJson.Options);
        }
    }

    private static async Task ServeAssetAsync(HttpContext context, string name)
    {
        await using var asset = typeof(DashboardSite).Assembly.GetManifestResourceStream($"dashboard/{name}");
        if (asset is null || !ContentTypes.TryGetContentType(name, out var type))
        {
            throw AdminError.NotFound("The dashboard has no such page.");
        }

        context.Response.ContentType = $"{type}; charset=utf-8";
        await asset.CopyToAsync(context.Response.Body, context.RequestAborted);
    }

    /// <summary>Strict, because in a cluster it is appended to a path of the API server and sent with the user's credentials.</summary>
    [GeneratedRegex(@"\Aapi/v1(/[a-z0-9][-a-z0-9.]*)+\z")]
    private static partial Regex ApiPath();

    /// <summary>Gives the path after the secret.</summary>
    private string Admit(HttpRequest request)
    {
        // Another site can point a name of its own at this machine.
        if (request.Host.Host is not ("127.0.0.1" or "localhost"))
        {
            throw AdminError.Forbidden("The dashboard answers only as 127.0.0.1 or localhost.");
        }

        return request.Path.Value?.Split('/', 3) is ["", var secret, var rest] && _secret.Matches(secret)
            ? rest
            : throw AdminError.Unauthorized("Open the whole address that rein dashboard printed.");
    }

    private async Task ForwardAsync(HttpContext context, string path)
    {
        var incoming = context.Request;
        var isOwnOrigin = incoming.Headers.Origin.All(origin => origin == $"http://{incoming.Host}");
        if (!isOwnOrigin || incoming.Headers["Sec-Fetch-Site"].Any(site => site is not ("same-origin" or "none")))
        {
            throw AdminError.Forbidden("The request came from another site.");
        }

        using var request = new HttpRequestMessage(new HttpMethod(incoming.Method), new Uri(path + incoming.QueryString, UriKind.Relative));
        if (HttpMethods.IsPut(incoming.Method) || HttpMethods.IsPost(incoming.Method))
        {
            context.Features.Get<IHttpMaxRequestBodySizeFeature>()?.MaxRequestBodySize = MaxBodyBytes;
            request.Content = new StreamContent(incoming.Body) { Headers = { ContentType = new MediaTypeHeaderValue("application/json") } };
        }

        using var response = await send(request, context.RequestAborted);
        context.Response.StatusCode = (int)response.StatusCode;
        context.Response.ContentType = response.Content.Headers.ContentType?.ToString();
        context.Response.Headers.ContentDisposition = response.Content.Headers.ContentDisposition?.ToString();
        await response.Content.CopyToAsync(context.Response.Body, context.RequestAborted);
    }
}
