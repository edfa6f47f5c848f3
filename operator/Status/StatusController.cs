using System.Net;
using Microsoft.Extensions.Logging;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Kube;
using Rein.Operator.Pods;
using Rein.Operator.Xds;
using Rein.Protos;

namespace Rein.Operator.Status;

/// <summary>Reconciles every resource's status whenever something that it reports on changes.</summary>
internal sealed partial class StatusController(
    IResourceChanges resources,
    Distributor distributor,
    AckTable acks,
    PodIndex pods,
    Census census,
    StatusWriter writer,
    BlockKeeper blocks,
    SpendBoard spend,
    TimeProvider time,
    ILogger<StatusController> logger) : ILeaderDuty
{
    private const int Workers = 4;

    /// <summary>About as long as sidecars take to answer, so that the usual change is one write and not two.</summary>
    private static readonly TimeSpan Prompt = TimeSpan.FromMilliseconds(20);

    /// <summary>For what is only told of a change to something else.</summary>
    private static readonly TimeSpan Relaxed = TimeSpan.FromMilliseconds(200);

    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(1);

    // Kill switches have a queue of their own, so that the proof of a block does not wait behind a thousand other writes.
    private readonly WorkQueue<(ResourceKind Kind, ObjectKey Key)> _blocks = new(time);
    private readonly WorkQueue<(ResourceKind Kind, ObjectKey Key)> _agents = new(time);
    private readonly WorkQueue<(ResourceKind Kind, ObjectKey Key)> _others = new(time);

    /// <summary>Agents whose pods or ACKs have changed. Finding their Policies is kept off the path that sends a block.</summary>
    private readonly WorkQueue<ObjectKey> _stirred = new(time);

    public async Task RunAsync(CancellationToken term)
    {
        await distributor.Synced.WaitAsync(term);
        resources.Changed += OnResource;
        distributor.Changed += OnCatalog;
        acks.Changed += OnAck;
        pods.Changed += OnPod;
        spend.Changed += OnSpend;
        spend.Loaded += OnEverything;
        try
        {
            OnEverything();
            await Task.WhenAll(WorkAsync(_blocks, term), WorkAsync(_agents, term), WorkAsync(_others, term), _stirred.RunAsync(Spread, 1, term));
        }
        finally
        {
            resources.Changed -= OnResource;
            distributor.Changed -= OnCatalog;
            acks.Changed -= OnAck;
            pods.Changed -= OnPod;
            spend.Changed -= OnSpend;
            spend.Loaded -= OnEverything;
        }
    }

    private WorkQueue<(ResourceKind Kind, ObjectKey Key)> QueueOf(ResourceKind kind, ObjectKey key) => distributor.Catalog.Find(kind, key) switch
    {
        Resource<AgentSpec> { Spec.Blocked: true } or Resource<PolicySpec> { Spec.Block: not null } => _blocks,
        _ => kind == ResourceKind.Agent ? _agents : _others,
    };

    private void Add(ResourceKind kind, ObjectKey key, TimeSpan delay) => QueueOf(kind, key).Add((kind, key), delay);

    /// <summary>A resource that has moved to another queue was added there by the change that moved it.</summary>
    private Task WorkAsync(WorkQueue<(ResourceKind Kind, ObjectKey Key)> queue, CancellationToken term) => queue.RunAsync(
        async item => QueueOf(item.Kind, item.Key) == queue ? await TryReconcileAsync(item.Kind, item.Key, term) : null,
        Workers,
        term);

    private void OnResource(ResourceKind kind, ObjectKey key) => Add(kind, key, Prompt);

    private void OnEverything() => OnCatalog(ChangeScope.Cluster);

    private void OnSpend(ObjectKey agent) => Add(ResourceKind.Agent, agent, Relaxed);

    private void OnAck(StreamReport report, string? peer) => _stirred.Add(AckTable.AgentOf(report), Prompt);

    private void OnPod(PodInfo pod)
    {
        if (Census.Counts(distributor.Catalog, pod))
        {
            _stirred.Add(pod.Agent, Prompt);
        }
    }

    private Task<TimeSpan?> Spread(ObjectKey agent)
    {
        var catalog = distributor.Catalog;
        Add(ResourceKind.Agent, agent, TimeSpan.Zero);
        foreach (var policy in catalog.PoliciesFor(agent.Namespace).Where(policy => Census.Concerns(catalog, policy, agent)))
        {
            Add(policy.Kind, policy.Key, policy.Spec.Block is null ? Relaxed : Prompt);
        }

        return Task.FromResult<TimeSpan?>(null);
    }

    private void OnCatalog(ChangeScope scope)
    {
        var catalog = distributor.Catalog;
        IEnumerable<Resource> InScope<TSpec>(ResourceIndex<TSpec> index) => scope.Namespace is { } ns ? index.In("").Concat(index.In(ns)) : index.All;

        var agents = scope.Agent is null ? InScope(catalog.Agents) : [];
        foreach (var resource in agents.Concat(InScope(catalog.Policies)).Concat(InScope(catalog.Credentials)).Concat(InScope(catalog.Packs)))
        {
            Add(resource.Kind, resource.Key, Relaxed);
        }
    }

    private async Task<TimeSpan?> TryReconcileAsync(ResourceKind kind, ObjectKey key, CancellationToken term)
    {
        try
        {
            return await ReconcileAsync(kind, key, distributor.Catalog, term);
        }
        catch (Exception error)
        {
            // After a conflict the watch brings the newer version, and with it another run.
            if (KubeApi.StatusOf(error) is not (HttpStatusCode.Conflict or HttpStatusCode.NotFound) && !term.IsCancellationRequested)
            {
                LogFailed(kind.Name, key, error.Message);
            }

            return Retry;
        }
    }

    private async Task<TimeSpan?> ReconcileAsync(ResourceKind kind, ObjectKey key, Catalog catalog, CancellationToken term)
    {
        switch (catalog.Find(kind, key))
        {
            case Resource<AgentSpec> agent:
                return await ReconcileAsync(agent, catalog, term);

            case Resource<PolicySpec> policy:
                await writer.WriteAsync(policy, StatusBuilder.For(policy, catalog, census.Of(catalog, policy)), term);
                break;

            case Resource<CredentialSpec> credential when StatusBuilder.For(credential, catalog) is { } status:
                await writer.WriteAsync(credential, status, term);
                break;

            case Resource<RulePackSpec> pack:
                await writer.WriteAsync(pack, StatusBuilder.For(pack, catalog), term);
                break;
            case null when kind == ResourceKind.Agent:
                blocks.Forget(key);
                break;
        }

        return null;
    }

    private async Task<TimeSpan?> ReconcileAsync(Resource<AgentSpec> agent, Catalog catalog, CancellationToken term)
    {
        // First, so that a block which is reported as enforced can no longer be deleted. The write brings us back here.
        var isNeeded = census.PodsOf(catalog, agent.Key).Any() || OutlastsItsPods(agent, catalog);
        if (await blocks.KeepFinalizerAsync(agent, isNeeded, term))
        {
            return null;
        }

        var standings = census.Of(catalog, agent.Key);
        var status = StatusBuilder.For(agent, catalog, standings, census.UncapturedPodsOf(agent.Key)) with
        {
            SpendToday = spend.SpendOf(agent.Key) ?? (string?)agent.Status?["spendToday"],
        };
        await writer.WriteAsync(agent, status, term);
        return await blocks.EvictLaggardsAsync(agent, status.State == StatusBuilder.Blocked ? standings : [], term);
    }

    /// <summary>A held block must survive a GitOps tool that deletes the Agent and makes it again, but not hold up its namespace's end.</summary>
    private static bool OutlastsItsPods(Resource<AgentSpec> agent, Catalog catalog) =>
        agent.Spec.HeldBlock is not null && catalog.Namespaces.GetValueOrDefault(agent.Key.Namespace) is { DeletionTimestamp: null };

    [LoggerMessage(LogLevel.Warning, "The status of {Kind} {Key} could not be written, and will be tried again: {Reason}")]
    private partial void LogFailed(string kind, ObjectKey key, string reason);
}
