using System.Text.Json.Nodes;
using Rein.Operator.Api;

namespace Rein.Operator.Kube;

internal static class Evictions
{
    /// <summary>Evicts this very pod, with no time to finish what it is doing. A PodDisruptionBudget can refuse.</summary>
    public static Task EvictAsync(this KubeApi api, string apiVersion, ObjectKey pod, string uid, CancellationToken cancellationToken)
    {
        var eviction = new JsonObject
        {
            ["apiVersion"] = apiVersion,
            ["kind"] = "Eviction",
            ["metadata"] = new JsonObject { ["namespace"] = pod.Namespace, ["name"] = pod.Name },
            ["deleteOptions"] = new JsonObject { ["gracePeriodSeconds"] = 1, ["preconditions"] = new JsonObject { ["uid"] = uid } },
        };
        return api.CreateAsync($"api/v1/namespaces/{pod.Namespace}/pods/{pod.Name}/eviction", eviction, cancellationToken);
    }
}
