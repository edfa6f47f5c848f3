using System.Net;
using System.Text.Json.Nodes;
using Rein.Operator.Api;
using Rein.Operator.Kube;

namespace Rein.Operator.Holds;

/// <summary>Blocks and unblocks an Agent in a cluster, for the CLI and the operator alike.</summary>
internal sealed class AgentSwitch(KubeApi api)
{
    /// <summary>Gives the Agent as it was written.</summary>
    /// <exception cref="HttpRequestException">The API server refused, as it does if there is no such Agent.</exception>
    public async Task<JsonNode> SetAsync(ObjectKey agent, bool blocked, string? reason, string user, CancellationToken cancellationToken)
    {
        var path = $"{ResourceKind.Agent.PathOf(agent)}?fieldManager={Hold.FieldManager}";
        var current = await ReadAsync(agent, cancellationToken);
        if (blocked && GitOps.Manages(current))
        {
            try
            {
                var hold = new JsonObject { [Hold.Field] = new JsonObject { ["reason"] = reason } };
                return await api.MergeAsync(path, new JsonObject { ["metadata"] = Hold.Metadata(user), ["spec"] = hold }, cancellationToken);
            }
            catch (HttpRequestException error) when (error.StatusCode == HttpStatusCode.BadRequest)
            {
                // An older operator refuses the field, and an ordinary block is better than none.
            }
        }

        var patch = new JsonObject { ["spec"] = new JsonObject { ["blocked"] = blocked, ["reason"] = reason } };
        if (!blocked)
        {
            var isOnlyHeld = current?["spec"] is { } spec && spec[Hold.Field] is not null && spec["blocked"]?.ToString() != "true";
            patch["spec"] = isOnlyHeld ? new JsonObject() : patch["spec"]!.DeepClone();
            patch["spec"]![Hold.Field] = null;
            patch["metadata"] = Hold.Metadata(user: null);
        }

        return await api.MergeAsync(path, patch, cancellationToken);
    }

    /// <summary>Somebody who may patch an Agent but not read it can still block it.</summary>
    private async Task<JsonNode?> ReadAsync(ObjectKey agent, CancellationToken cancellationToken)
    {
        try
        {
            return await api.FindAsync(ResourceKind.Agent.PathOf(agent), cancellationToken);
        }
        catch (HttpRequestException error) when (error.StatusCode == HttpStatusCode.Forbidden)
        {
            return null;
        }
    }
}
