using System.Collections.Concurrent;
using System.Net;
using System.Text.Json.Nodes;
using Rein.Common;
using Rein.Operator.Api;
using Rein.Operator.Kube;
using Rein.Operator.Pods;

namespace Rein.Operator.Status;

/// <summary>Makes a block stick: it keeps a blocked Agent from vanishing, and evicts the pods that do not acknowledge it.</summary>
internal sealed class BlockKeeper(KubeApi api, ServerVersion server, EventRecorder events, TimeProvider time)
{
    public const string Finalizer = "reinmesh.dev/blocked";

    private static readonly TimeSpan EvictionRetry = TimeSpan.FromSeconds(10);

    /// <summary>For each blocked agent, when each of its lagging pods is next due to be evicted, by UID.</summary>
    private readonly ConcurrentDictionary<ObjectKey, Dictionary<string, DateTimeOffset>> _due = new();

    /// <summary>Without it, deleting a blocked Agent would let the next pod register it afresh, unblocked. True if it wrote.</summary>
    public async Task<bool> KeepFinalizerAsync(Resource<AgentSpec> agent, bool isNeeded, CancellationToken cancellationToken)
    {
        var isWanted = agent.Spec.Blocked && isNeeded;
        if (isWanted == agent.Meta.Finalizers.Contains(Finalizer) || (isWanted && agent.Meta.DeletionTimestamp is not null))
        {
            return false;
        }

        var finalizers = isWanted ? agent.Meta.Finalizers.Append(Finalizer) : agent.Meta.Finalizers.Except([Finalizer]);
        var metadata = new JsonObject
        {
            ["resourceVersion"] = agent.Meta.ResourceVersion,
            ["finalizers"] = new JsonArray([.. finalizers.Select(name => JsonValue.Create(name))]),
        };
        await api.MergeAsync(agent.Kind.PathOf(agent.Key), new JsonObject { ["metadata"] = metadata }, cancellationToken);
        return true;
    }

    /// <summary>Evicts the pods whose time is up, and gives the time until the next one's is.</summary>
    public async Task<TimeSpan?> EvictLaggardsAsync(
        Resource<AgentSpec> agent,
        IEnumerable<PodStanding> blockedPods,
        CancellationToken cancellationToken)
    {
        var lagging = blockedPods.Where(pod => pod.Standing != Standing.Enforcing && !pod.Pod.IsLost).Select(pod => pod.Pod).ToList();
        if (Durations.Parse(agent.Spec.EvictAfter) is not { } patience || lagging.Count == 0)
        {
            Forget(agent.Key);
            return null;
        }

        var now = time.GetUtcNow();
        var known = _due.GetValueOrDefault(agent.Key, []);
        var due = _due[agent.Key] = lagging.ToDictionary(pod => pod.Uid, pod => known.GetValueOrDefault(pod.Uid, now + patience));
        foreach (var pod in lagging.Where(pod => due[pod.Uid] <= now))
        {
            due[pod.Uid] = await TryEvictAsync(agent, pod, cancellationToken) ? DateTimeOffset.MaxValue : now + EvictionRetry;
        }

        return TimeSpan.FromTicks(Math.Min((due.Values.Min() - now).Ticks, EvictionRetry.Ticks));
    }

    public void Forget(ObjectKey agent) => _due.TryRemove(agent, out _);

    private async Task<bool> TryEvictAsync(Resource<AgentSpec> agent, PodInfo pod, CancellationToken cancellationToken)
    {
        try
        {
            await api.EvictAsync(server.EvictionApiVersion, pod.Key, pod.Uid, cancellationToken);
            var message = $"Evicted {pod.Key.Name}, which had not acknowledged the block after {agent.Spec.EvictAfter}.";
            await events.RecordAsync(agent, new Notice("Evicted", message, IsWarning: true), cancellationToken);
            return true;
        }
        catch (HttpRequestException error) when (error.StatusCode is not null)
        {
            if (error.StatusCode != HttpStatusCode.NotFound)
            {
                await events.RecordAsync(
                    agent,
                    new Notice("EvictionRefused", $"{pod.Key.Name}: {error.Message}", IsWarning: true),
                    cancellationToken);
            }

            return false;
        }
    }
}
