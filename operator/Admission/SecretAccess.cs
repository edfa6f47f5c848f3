using System.Text.Json;
using System.Text.Json.Nodes;
using k8s.Models;
using Rein.Operator.Api;
using Rein.Operator.Kube;

namespace Rein.Operator.Admission;

/// <summary>Asks the API server whether a user could get at a secret without Rein.</summary>
internal sealed class SecretAccess(KubeApi api)
{
    public Task<bool> MayReadAsync(JsonNode user, ObjectKey secret, CancellationToken cancellationToken) =>
        MayAsync(user, new() { Verb = "get", Resource = "secrets" }, secret, cancellationToken);

    public Task<bool> MayCreateTokenAsync(JsonNode user, ObjectKey account, CancellationToken cancellationToken) =>
        MayAsync(user, new() { Verb = "create", Resource = "serviceaccounts", Subresource = "token" }, account, cancellationToken);

    private Task<bool> MayAsync(JsonNode user, V1ResourceAttributes action, ObjectKey target, CancellationToken cancellationToken)
    {
        (action.NamespaceProperty, action.Name) = target;
        return api.IsAllowedAsync(user.Deserialize<Caller>(ResourceJson.Options)!, action, cancellationToken);
    }
}
