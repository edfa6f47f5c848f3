using System.Collections.Concurrent;
using Rein.Operator.Api;

namespace Rein.Operator.Approvals;

/// <summary>
/// Where Approvals outlast the process. A write succeeds only over the version that it was given, which is what makes a decision
/// final and an approval single-use among replicas. After a write, won or lost, <see cref="NextChange"/> completes.
/// </summary>
internal abstract class ApprovalStore
{
    private readonly ConcurrentDictionary<ObjectKey, Approval> _items = new();
    private TaskCompletionSource _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Take it before reading, so that no change is missed.</summary>
    public Task NextChange => Volatile.Read(ref _changed).Task;

    /// <summary>Completes once what is stored has been read. Until then an Approval that is not found may exist all the same.</summary>
    public virtual Task Synced => Task.CompletedTask;

    public ICollection<Approval> All => _items.Values;

    public Approval? Find(ObjectKey key) => _items.GetValueOrDefault(key);

    /// <summary>Does nothing if there is one of that name.</summary>
    public abstract Task CreateAsync(Approval approval, CancellationToken cancellationToken);

    public abstract Task<bool> TryWriteAsync(Approval approval, ApprovalSpec spec, CancellationToken cancellationToken);

    public abstract Task<bool> TryWriteAsync(Approval approval, ApprovalStatus status, CancellationToken cancellationToken);

    public abstract Task DeleteAsync(Approval approval, CancellationToken cancellationToken);

    /// <summary>Shows readers what is now stored. Null is a deletion.</summary>
    protected void Publish(ObjectKey key, Approval? approval)
    {
        if (approval is null)
        {
            _items.TryRemove(key, out _);
        }
        else
        {
            _items[key] = approval;
        }

        Interlocked.Exchange(ref _changed, new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
    }
}
