using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Rein.Operator.Approvals;
using Rein.Operator.Kube;
using Rein.Operator.Ledger.Changes;
using Rein.Operator.Settings;
using Rein.Operator.Xds;

namespace Rein.Operator.Admission;

/// <summary>The webhooks' paths, as the chart registers them.</summary>
internal static class AdmissionRoutes
{
    /// <summary>The API server takes 3 MiB, and a review has the object before and after.</summary>
    private const int MaxReviewBytes = 7 * 1024 * 1024;

    public static void AddAdmission(this IServiceCollection services)
    {
        services.AddSingleton<PodAdmission>();
        services.AddSingleton<SecretAccess>();
        services.AddSingleton<CredentialAdmission>();
        services.AddSingleton<ResourceAdmission>();
        services.AddSingleton<ApprovalAdmission>();
    }

    public static void MapAdmission(this IEndpointRouteBuilder routes)
    {
        var pods = routes.ServiceProvider.GetRequiredService<PodAdmission>();
        var resources = routes.ServiceProvider.GetRequiredService<ResourceAdmission>();
        var approvals = routes.ServiceProvider.GetRequiredService<ApprovalAdmission>();
        var settings = routes.ServiceProvider.GetRequiredService<OperatorSettings>();

        // Whether a namespace is governed comes from the API server's own selector, which cannot lag as our cache could.
        Map(routes, "/inject/governed", (request, _) => Task.FromResult(pods.Inject(request, isGoverned: true)));
        Map(routes, "/inject/annotated", (request, _) => Task.FromResult(pods.Inject(request, isGoverned: false)));
        Map(routes, "/guard/governed", (request, _) => Task.FromResult(pods.Guard(request, isGoverned: true)));
        Map(routes, "/guard/annotated", (request, _) => Task.FromResult(pods.Guard(request, isGoverned: false)));
        Map(routes, "/guard/exec", (request, _) => Task.FromResult(ExecAdmission.Review(request, settings)));
        Map(routes, "/holds", (request, _) => Task.FromResult(HoldAdmission.Review(request, settings.OperatorUser)));
        Map(routes, "/validate", async (request, cancellationToken) =>
        {
            var result = request.IsDeletion ? AdmissionResult.Allowed : await resources.ValidateAsync(request, cancellationToken);
            if (result.IsAllowed)
            {
                routes.ServiceProvider.GetRequiredService<ChangeAuthors>().Note(request);
            }

            return result;
        });
        Map(routes, "/stamp/approvals", (request, _) => Task.FromResult(approvals.Stamp(request)));
        Map(routes, "/stamp/logins", (request, _) => Task.FromResult(LoginAdmission.Stamp(request, settings)));
    }

    private static void Map(IEndpointRouteBuilder routes, string path, Func<AdmissionRequest, CancellationToken, Task<AdmissionResult>> decide) =>
        routes.MapPost(path, async (HttpRequest http, Distributor distributor, OperatorSettings settings, CancellationToken cancellationToken) =>
        {
            // Every agent's pod can reach the xDS port, so a NetworkPolicy could not keep anyone from a webhook that was served there.
            if (http.HttpContext.Connection.LocalPort != settings.Ports.Webhooks)
            {
                return Results.NotFound();
            }

            http.HttpContext.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = MaxReviewBytes;
            if (await ReadAsync(http, cancellationToken) is not { } request)
            {
                return Results.BadRequest("Expected an AdmissionReview of up to 7 MiB.");
            }

            await distributor.Synced.WaitAsync(cancellationToken);
            return Results.Json((await decide(request, cancellationToken)).ToReview(request));
        });

    private static async Task<AdmissionRequest?> ReadAsync(HttpRequest http, CancellationToken cancellationToken)
    {
        try
        {
            var review = await JsonNode.ParseAsync(http.Body, cancellationToken: cancellationToken) as JsonObject;
            return review?["request"] is JsonObject request && (request["object"] ?? request["oldObject"]) is JsonObject
                ? new AdmissionRequest(request)
                : null;
        }
        catch (Exception error) when (error is JsonException or BadHttpRequestException)
        {
            return null;
        }
    }
}
