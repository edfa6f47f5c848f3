using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;
using Rein.Operator.Views;

namespace Rein.Operator.Admin;

/// <summary>What the OpenAPI document says beyond what follows from the routes.</summary>
internal static class ApiDescription
{
    private const string Scheme = "bearer";

    private static readonly int[] ErrorStatuses =
        [StatusCodes.Status400BadRequest, StatusCodes.Status401Unauthorized, StatusCodes.Status403Forbidden];

    /// <summary>The answers that any route can give.</summary>
    public static object[] Errors =>
        [.. ErrorStatuses.Select(status => new ProducesResponseTypeMetadata(status, typeof(ErrorView), ["application/json"]))];

    public static void Configure(OpenApiOptions options)
    {
        options.AddDocumentTransformer((document, _, _) =>
        {
            document.Info = new OpenApiInfo { Title = "Rein admin API", Version = "v1" };
            document.Servers = [];
            document.AddComponent<IOpenApiSecurityScheme>(Scheme, new OpenApiSecurityScheme
            {
                Type = SecuritySchemeType.Http,
                Scheme = Scheme,
                Description = "A Kubernetes token in a cluster, and the file admin-token standalone.",
            });
            document.Security = [new OpenApiSecurityRequirement { [new OpenApiSecuritySchemeReference(Scheme, document)] = [] }];
            return Task.CompletedTask;
        });

        // Lists take their parameters as objects, whose members are capitalised. Binding ignores case.
        options.AddOperationTransformer((operation, context, _) =>
        {
            foreach (var parameter in operation.Parameters?.OfType<OpenApiParameter>() ?? [])
            {
                parameter.Name = parameter.Name?.ToLowerInvariant();
            }

            operation.Security = context.Description.RelativePath == "health" ? [] : null;
            return Task.CompletedTask;
        });
    }
}
