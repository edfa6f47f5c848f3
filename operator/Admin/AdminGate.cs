using System.Net.Http.Headers;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Rein.Operator.Admin.Access;
using Rein.Operator.Kube;
using Rein.Operator.Ledger.Storage;
using Rein.Operator.Views;
using Rein.Operator.Xds;

namespace Rein.Operator.Admin;

/// <summary>
/// Stands before every path on the admin port, known or not. The only credential is a header, which a browser never adds to a
/// request from another site.
/// </summary>
internal sealed class AdminGate(IAdminAccess access, Distributor distributor) : IMiddleware
{
    /// <summary>The API server's proxy removes <c>Authorization</c>, so through it the token travels in this header.</summary>
    public const string TokenHeader = "x-rein-token";

    private const int MaxBodyBytes = 256 * 1024;

    public async Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        context.Response.Headers.CacheControl = "no-store";
        context.Response.Headers.XContentTypeOptions = "nosniff";
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = MaxBodyBytes;
        try
        {
            if (context.GetEndpoint()?.Metadata.GetMetadata<IAllowAnonymous>() is null)
            {
                context.Features.Set(await AuthenticateAsync(context));
            }

            await distributor.Synced.WaitAsync(context.RequestAborted);
            await next(context);
        }
        catch (Exception error) when (!context.Response.HasStarted && Explain(error) is { } refusal)
        {
            context.Response.StatusCode = refusal.Status;
            context.Response.Headers.WWWAuthenticate = refusal.Status == StatusCodes.Status401Unauthorized ? "Bearer" : null;
            await context.Response.WriteAsJsonAsync(refusal.View, AdminJson.Options, CancellationToken.None);
        }
    }

    private static AdminError? Explain(Exception error) => error switch
    {
        AdminError known => known,
        BadHttpRequestException => AdminError.BadRequest(error.Message),
        _ when ILedgerStore.IsFailure(error) => AdminError.Unavailable($"The operator cannot read or write its store: {error.Message}"),
        _ => KubeApi.IsFailure(error) ? AdminError.Unavailable($"The operator could not complete the request: {error.Message}") : null,
    };

    private static string? TokenOf(HttpRequest request) =>
        AuthenticationHeaderValue.TryParse(request.Headers.Authorization, out var header)
        && header.Scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase)
            ? header.Parameter
            : request.Headers[TokenHeader];

    private async Task<Caller> AuthenticateAsync(HttpContext context)
    {
        var caller = TokenOf(context.Request) is { Length: > 0 } token ? await access.AuthenticateAsync(token, context.RequestAborted) : null;
        return caller ?? throw AdminError.Unauthorized(access.Advice);
    }
}
