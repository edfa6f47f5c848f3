using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Common;
using Rein.Operator.Admin;
using Rein.Operator.Api;
using Rein.Operator.Holds;
using Rein.Operator.Kube;
using Rein.Operator.Status;

namespace Rein.Operator.Face.Cluster;

/// <summary>Writes a block straight to the API server, as kubectl would, so that it is saved whatever state Rein is in.</summary>
/// <param name="api">The API server, as the user.</param>
/// <param name="ns">Empty for the whole cluster.</param>
/// <param name="user">Who holds the block, unless the webhook is up to write the authenticated name.</param>
/// <param name="timeout">How long to wait for the pods.</param>
internal sealed class ClusterBlocks(KubeApi api, string ns, string user, TimeSpan timeout)
{
    /// <summary>Ends the name of the Policy that carries a block when Git has a Policy of the usual name.</summary>
    private const string HeldSuffix = ".held";

    public Task<BlockOutcome> SetAsync(BlockScope scope, bool blocked, string? reason) =>
        scope.PolicyName is null ? SetAgentAsync(new ObjectKey(ns, scope.Agent!), blocked, reason) : SetPolicyAsync(scope, blocked, reason);

    private async Task<BlockOutcome> SetAgentAsync(ObjectKey key, bool blocked, string? reason)
    {
        // A block of an Agent that does not exist creates it, so that it holds for pods that are yet to start.
        var kind = ResourceKind.Agent;
        var fresh = blocked ? kind.Manifest(key, WithoutNulls(new JsonObject { ["blocked"] = true, ["reason"] = reason })) : null;
        var written = await WriteAsync(kind, () => new AgentSwitch(api).SetAsync(key, blocked, reason, user, CancellationToken.None), fresh)
            ?? throw new UserException($"No agent is named '{key.Name}' in namespace '{ns}'.");

        var (outcome, status) = await ProveAsync(kind, written);
        return outcome with
        {
            StillBlocked = !blocked && status?.State == StatusBuilder.Blocked ? status.Reason ?? "" : null,
            HeldBy = written["spec"]?[Hold.Field] is null ? null : ObjectMeta.Of(written).HeldBy,
        };
    }

    private async Task<BlockOutcome> SetPolicyAsync(BlockScope scope, bool blocked, string? reason)
    {
        var kind = ns.Length > 0 ? ResourceKind.Policy : ResourceKind.ClusterPolicy;
        var (usual, held) = (new ObjectKey(ns, scope.PolicyName!), new ObjectKey(ns, scope.PolicyName + HeldSuffix));
        var existing = await FindAsync(kind, usual);
        var key = (blocked ? GitOps.Manages(existing) : await FindAsync(kind, held) is not null) ? held : usual;

        var policy = JsonSerializer.SerializeToNode(scope.ToPolicy(reason), ResourceJson.Options)!;
        var spec = new JsonObject { ["agents"] = policy["agents"]?.DeepClone(), ["block"] = blocked ? policy["block"]!.DeepClone() : null };
        var patch = new JsonObject { ["metadata"] = Hold.Metadata(blocked ? user : null), ["spec"] = spec };
        var fresh = blocked ? NewPolicy(kind, key, spec) : null;
        var written = await WriteAsync(kind, () => api.MergeAsync(kind.PathOf(key), patch, CancellationToken.None), fresh)
            ?? throw new UserException(scope.NothingToLift());

        // It was emptied first, because a Policy that is gone has no status to prove anything with.
        var (outcome, _) = await ProveAsync(kind, written);
        if (!blocked && outcome.Problem is null && !GitOps.Manages(written))
        {
            await api.DeleteAsync(kind.PathOf(key), CancellationToken.None);
        }

        return outcome with
        {
            StillBlocked = !blocked && key == held && existing?["status"]?["blocks"] is not null ? $"{kind} {usual.Name}" : null,
            HeldBy = blocked && key == held ? ObjectMeta.Of(written).HeldBy : null,
        };
    }

    private static JsonObject WithoutNulls(JsonObject spec) =>
        new(spec.Where(field => field.Value is not null).Select(field => KeyValuePair.Create(field.Key, field.Value?.DeepClone())));

    private JsonObject NewPolicy(ResourceKind kind, ObjectKey key, JsonObject spec)
    {
        var manifest = kind.Manifest(key, WithoutNulls(spec));
        foreach (var (field, marks) in Hold.Metadata(user))
        {
            manifest["metadata"]![field] = marks!.DeepClone();
        }

        return manifest;
    }

    private async Task<JsonNode?> FindAsync(ResourceKind kind, ObjectKey key)
    {
        try
        {
            return await api.FindAsync(kind.PathOf(key), CancellationToken.None);
        }
        catch (HttpRequestException error) when (error.StatusCode == HttpStatusCode.Forbidden)
        {
            return null;
        }
    }

    /// <summary>Patches the resource, or creates the fresh one if there is none. Gives null if there is neither.</summary>
    private async Task<JsonNode?> WriteAsync(ResourceKind kind, Func<Task<JsonNode>> patch, JsonObject? fresh)
    {
        try
        {
            return await patch();
        }
        catch (HttpRequestException error) when (error.StatusCode == HttpStatusCode.NotFound && fresh is null)
        {
            return null;
        }
        catch (HttpRequestException error) when (error.StatusCode == HttpStatusCode.NotFound)
        {
            return await CreateAsync(kind, patch, fresh!);
        }
    }

    private async Task<JsonNode?> CreateAsync(ResourceKind kind, Func<Task<JsonNode>> patch, JsonObject fresh)
    {
        try
        {
            return await api.CreateAsync(kind.PathIn(ns), fresh, CancellationToken.None);
        }
        catch (HttpRequestException error) when (error.StatusCode == HttpStatusCode.Conflict)
        {
            return await WriteAsync(kind, patch, fresh: null);
        }
    }

    private async Task<(BlockOutcome Outcome, AgentStatus? Status)> ProveAsync(ResourceKind kind, JsonNode written)
    {
        var started = Stopwatch.GetTimestamp();
        var status = await new StatusWatch(api, kind, written).WaitAsync(timeout);
        var elapsedMs = (long)Stopwatch.GetElapsedTime(started).TotalMilliseconds;
        if (StatusWatch.EnforcedIn(status) is not { } enforced || status!.Pods?.Split('/') is not [var enforcing, var running])
        {
            var silence = $"The operator has said nothing for {timeout.TotalSeconds:0.#} s, so no pod is known to enforce it. Run rein doctor.";
            return (new BlockOutcome(0, 0, elapsedMs) { Problem = silence }, status);
        }

        static int Count(string digits) => int.Parse(digits, CultureInfo.InvariantCulture);
        var outcome = new BlockOutcome(Count(enforcing), Count(running), elapsedMs);
        return (outcome with { Problem = enforced.Status == "True" ? null : enforced.Message }, status);
    }
}
