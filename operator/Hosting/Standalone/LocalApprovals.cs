using Rein.Operator.Api;
using Rein.Operator.Approvals;

namespace Rein.Operator.Hosting.Standalone;

/// <summary>Approvals as a file in the state folder.</summary>
internal sealed class LocalApprovals : ApprovalStore
{
    private readonly Lock _lock = new();
    private readonly StateFile<Approval> _file;

    public LocalApprovals(StandaloneOptions options)
    {
        _file = new StateFile<Approval>(Path.Combine(options.StateDirectory, "approvals.json"), "approvals");
        _file.Entries.ForEach(approval => Publish(approval.Key, approval));
    }

    public override Task CreateAsync(Approval approval, CancellationToken cancellationToken) => TryReplaceAsync(approval.Key, null, approval);

    public override Task<bool> TryWriteAsync(Approval approval, ApprovalSpec spec, CancellationToken cancellationToken) =>
        TryReplaceAsync(approval.Key, approval, approval with { Spec = spec });

    public override Task<bool> TryWriteAsync(Approval approval, ApprovalStatus status, CancellationToken cancellationToken) =>
        TryReplaceAsync(approval.Key, approval, approval with { Status = status });

    public override Task DeleteAsync(Approval approval, CancellationToken cancellationToken) => TryReplaceAsync(approval.Key, approval, null);

    private Task<bool> TryReplaceAsync(ObjectKey key, Approval? before, Approval? after)
    {
        lock (_lock)
        {
            if (Find(key) != before)
            {
                return Task.FromResult(false);
            }

            // Saved first, so that a crash cannot bring back an approval that has been used.
            _file.Save(All.Where(other => other.Key != key).Append(after).OfType<Approval>());
            Publish(key, after);
            return Task.FromResult(true);
        }
    }
}
