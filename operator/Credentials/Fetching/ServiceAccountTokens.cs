using System.Net;
using System.Text.Json.Nodes;
using Rein.Operator.Api;
using Rein.Operator.Kube;

namespace Rein.Operator.Credentials.Fetching;

/// <summary>Lets a namespace log in as one of its own service accounts. The chart grants the operator none: each namespace lends its own.</summary>
internal sealed class ServiceAccountTokens(KubeApi api) : IOnDemandInputs
{
    private const int LifetimeSeconds = 3600;

    public async Task<Fetched> MakeAsync(KeySource input, string ns, string directory, CancellationToken cancellationToken)
    {
        var account = input.ServiceAccountToken ?? throw new FetchException("command works only standalone.");
        var request = new JsonObject
        {
            ["apiVersion"] = "authentication.k8s.io/v1",
            ["kind"] = "TokenRequest",
            ["spec"] = new JsonObject { ["audiences"] = new JsonArray(account.Audience), ["expirationSeconds"] = LifetimeSeconds },
        };

        try
        {
            var answer = await api.CreateAsync($"api/v1/namespaces/{ns}/serviceaccounts/{account.Name}/token", request, cancellationToken);
            return new Fetched((string)answer["status"]!["token"]!, (DateTimeOffset?)answer["status"]!["expirationTimestamp"]);
        }
        catch (HttpRequestException error) when (error.StatusCode is HttpStatusCode.Forbidden or HttpStatusCode.NotFound)
        {
            var message = error.StatusCode == HttpStatusCode.NotFound
                ? $"service account '{account.Name}' not found in namespace '{ns}'."
                : $"the operator may not act as service account '{account.Name}'. Give it create on serviceaccounts/token for that name.";
            throw new FetchException(message) { IsWithdrawn = true };
        }
        catch (HttpRequestException error)
        {
            throw new FetchException($"the API server gave no token for service account '{account.Name}': {error.Message}");
        }
    }
}
