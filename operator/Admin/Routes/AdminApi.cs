using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Rein.Operator.Notifications;
using Rein.Operator.Views;

namespace Rein.Operator.Admin.Routes;

/// <summary>The admin API, which is the same in a cluster and standalone.</summary>
internal static class AdminApi
{
    public const string Root = "/api/v1";

    /// <summary>The caller adds an <see cref="IFleet"/> and an <see cref="Access.IAdminAccess"/>.</summary>
    public static void AddAdminApi(this IServiceCollection services)
    {
        services.ConfigureHttpJsonOptions(json => AdminJson.Configure(json.SerializerOptions));
        services.Configure<RouteHandlerOptions>(routes => routes.ThrowOnBadRequest = true);
        services.AddOpenApi(ApiDescription.Configure);
        services.AddSingleton<AdminGate>();
        services.AddSingleton<AgentBoard>();
        services.AddSingleton<AgentSpend>();
        services.AddSingleton<RunBoard>();
    }

    /// <summary>The port gets routes of its own, so that it serves nothing else and no other port serves these.</summary>
    public static void MapAdminApi(this IApplicationBuilder app, Func<int?> port) =>
        app.MapWhen(context => context.Connection.LocalPort == port(), admin =>
        {
            admin.Use((context, next) =>
            {
                context.SetEndpoint(null);
                return next(context);
            });
            admin.UseRouting();
            admin.UseMiddleware<AdminGate>();
            admin.UseEndpoints(Map);
            admin.Run(context => throw AdminError.NotFound($"There is no such route. {Root}/openapi.json lists them."));
        });

    private static void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/health", () => new HealthView("ok")).AllowAnonymous().WithSummary("Says that the API is up.");
        routes.MapOpenApi("/api/{documentName}/openapi.json");

        // Slack proves itself with a signature, which the route checks.
        routes.MapPost(SlackActions.Path, (HttpContext context, SlackActions slack) => slack.HandleAsync(context.Request))
            .AllowAnonymous()
            .ExcludeFromDescription();

        var api = routes.MapGroup(Root).WithMetadata(ApiDescription.Errors);
        SessionRoutes.Map(api);
        AgentRoutes.Map(api);
        ApprovalRoutes.Map(api);
        PolicyRoutes.Map(api);
        EventRoutes.Map(api);
        RunRoutes.Map(api);
        TrendRoutes.Map(api);
        UsageRoutes.Map(api);
        AuditRoutes.Map(api);
    }
}

internal sealed record HealthView(string Status);
