using System.Text.Json.Nodes;
using Rein.Operator.Admin;
using Rein.Operator.Api;
using Rein.Operator.Holds;
using Rein.Operator.Kube;
using Rein.Operator.Validation;

namespace Rein.Operator.Face.Cluster;

/// <summary>Changes a Policy's limits straight at the API server, under the user's own rights.</summary>
internal sealed class ClusterLimits(KubeApi api)
{
    public async Task<LimitsOutcome> ChangeAsync(ObjectKey key, LimitsChange change)
    {
        key = change.ClusterScoped ? key with { Namespace = "" } : key;
        change.Read(key);
        var path = change.Kind.PathOf(key);
        var current = await api.FindAsync(path, CancellationToken.None);
        change.Expect(current is null ? null : ResourceReader.DigestOf(current));
        var manifest = change.Kind.Manifest(key, change.AppliedTo(current?["spec"]));
        if (current is null)
        {
            await api.CreateAsync(change.Kind.PathIn(key.Namespace), manifest, CancellationToken.None);
            return new LimitsOutcome(Applied: true);
        }

        if (GitOps.Manages(current))
        {
            return new LimitsOutcome(Applied: false, manifest);
        }

        // Not by its resourceVersion, which each write of its status changes.
        JsonArray patch =
        [
            new JsonObject { ["op"] = "test", ["path"] = "/metadata/generation", ["value"] = current["metadata"]!["generation"]!.DeepClone() },
            new JsonObject { ["op"] = "add", ["path"] = "/spec", ["value"] = manifest["spec"]!.DeepClone() },
        ];
        await api.PatchAsync($"{path}?fieldManager={Hold.FieldManager}", patch, CancellationToken.None);
        return new LimitsOutcome(Applied: true);
    }
}
