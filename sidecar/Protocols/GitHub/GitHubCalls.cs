using Microsoft.AspNetCore.Http;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.Services;

namespace Rein.Sidecar.Protocols.GitHub;

/// <summary>Tells GitHub's ways in apart: Git, GraphQL, the REST API, uploads and the site.</summary>
internal static class GitHubCalls
{
    public static ProtocolCall? Recognize(Exchange exchange, CallServices services) => exchange.Target.Destination.Host.Text switch
    {
        _ when exchange.Connector?.Name != "github" => null,
        "github.com" when GitCall.ActionOf(exchange) is { } action => new GitCall(exchange, action, services.Rules),
        "github.com" => new ServiceCall(exchange, GitHubActions.Site, services),
        "uploads.github.com" => new ServiceCall(exchange, GitHubActions.Uploads, services),
        _ when IsGraphQL(exchange.Flow.Attempt) => new GraphQLCall(exchange, services.Rules),
        _ => new ServiceCall(exchange, GitHubActions.Api, services),
    };

    private static bool IsGraphQL(Attempt attempt) =>
        HttpMethods.IsPost(attempt.Method!) && attempt.Path!.Resolved.Equals("/graphql", StringComparison.OrdinalIgnoreCase);
}
