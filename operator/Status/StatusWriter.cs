using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Operator.Api;
using Rein.Operator.Kube;

namespace Rein.Operator.Status;

/// <summary>The one place where status is written. It writes only a difference, and only over the version that it was computed from.</summary>
internal sealed class StatusWriter(KubeApi api, EventRecorder events, TimeProvider time)
{
    public async Task WriteAsync<TStatus>(Resource resource, TStatus wanted, CancellationToken cancellationToken)
        where TStatus : ResourceStatus
    {
        var current = resource.Status.Deserialize<TStatus>(ResourceJson.Options);
        var next = StatusChanges.Stamp(wanted, current, resource.Meta.Generation, time.GetUtcNow());
        var status = JsonSerializer.SerializeToNode(next, ResourceJson.Options)!.AsObject();

        // Older servers take an empty string in a patch for a null, and then refuse it.
        foreach (var empty in status.Where(field => field.Value?.ToString() == "").ToList())
        {
            status.Remove(empty.Key);
        }

        if (JsonNode.DeepEquals(status, resource.Status))
        {
            return;
        }

        // In a merge patch, a field is removed by a null.
        foreach (var (field, _) in resource.Status as JsonObject ?? [])
        {
            status.TryAdd(field, null);
        }

        var patch = new JsonObject { ["metadata"] = new JsonObject { ["resourceVersion"] = resource.Meta.ResourceVersion }, ["status"] = status };
        await api.MergeAsync($"{resource.Kind.PathOf(resource.Key)}/status", patch, cancellationToken);

        foreach (var notice in StatusChanges.Notices(current, next))
        {
            await events.RecordAsync(resource, notice, cancellationToken);
        }
    }
}
