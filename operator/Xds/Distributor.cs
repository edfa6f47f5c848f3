using Rein.Operator.Api;
using Rein.Operator.Compiling;

namespace Rein.Operator.Xds;

/// <summary>Holds the current catalog, and on each change recompiles the subscribed agents that it can concern.</summary>
internal sealed class Distributor(Catalog initial)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<ObjectKey, List<Topic>> _topics = [];
    private readonly TaskCompletionSource _synced = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile Catalog _catalog = initial;

    /// <summary>Raised after a change has been published.</summary>
    public event Action<ChangeScope>? Changed;

    public Catalog Catalog => _catalog;

    /// <summary>Completes once the catalog is whole. Nothing may be served before, or a sidecar would get an empty config.</summary>
    public Task Synced => _synced.Task;

    public void MarkSynced() => _synced.TrySetResult();

    /// <param name="change">Gives the next catalog. It runs under the lock, so it must be quick.</param>
    /// <param name="scope">Whom it concerns. Null for a change, such as to a status, that concerns no sidecar.</param>
    public void Update(Func<Catalog, Catalog> change, ChangeScope? scope)
    {
        List<Topic> topics;
        lock (_lock)
        {
            _catalog = change(_catalog);
            if (scope is null)
            {
                return;
            }

            topics = TopicsIn(scope.Value);
        }

        // Blocks go out before any config is compiled. Nothing is compiled under the lock, so no block waits for another change.
        var unstopped = topics.FindAll(topic => !topic.RefreshBlocks());
        foreach (var topic in scope.Value.SparesConfig ? unstopped : topics)
        {
            topic.Refresh();
        }

        Changed?.Invoke(scope.Value);
    }

    public Topic Subscribe(Subject subject, Action wake)
    {
        lock (_lock)
        {
            if (!_topics.TryGetValue(subject.Agent, out var topics))
            {
                topics = _topics[subject.Agent] = [];
            }

            var topic = topics.Find(known => known.Subject == subject);
            if (topic is null)
            {
                topic = new Topic(subject, () => _catalog);
                topics.Add(topic);
            }

            topic.Subscribers = topic.Subscribers.Add(wake);
            return topic;
        }
    }

    public void Unsubscribe(Topic topic, Action wake)
    {
        lock (_lock)
        {
            topic.Subscribers = topic.Subscribers.Remove(wake);
            var topics = _topics[topic.Subject.Agent];
            if (topic.Subscribers.IsEmpty && topics.Remove(topic) && topics.Count == 0)
            {
                _topics.Remove(topic.Subject.Agent);
            }
        }
    }

    private List<Topic> TopicsIn(ChangeScope scope) =>
        scope is { Namespace: { } ns, Agent: { } name }
            ? [.. _topics.GetValueOrDefault(new ObjectKey(ns, name), [])]
            : [.. _topics.Where(entry => scope.Includes(entry.Key)).SelectMany(entry => entry.Value)];
}
