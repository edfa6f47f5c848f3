using Microsoft.Extensions.Logging;
using Rein.Common;
using Rein.Operator.Api;
using Rein.Operator.Kube;
using Rein.Operator.Settings;
using Rein.Operator.Xds;

namespace Rein.Operator.Approvals;

/// <summary>Writes each Approval's state, closes those of blocked agents, and deletes old ones.</summary>
internal sealed partial class ApprovalKeeper(
    ApprovalStore store, Distributor distributor, ApprovalSettings settings, TimeProvider time, ILogger<ApprovalKeeper> logger) : ILeaderDuty
{
    private static readonly TimeSpan SweepInterval = TimeSpan.FromSeconds(1);

    private readonly TimeSpan _retention = Durations.Parse(settings.Retention)
        ?? throw new FormatException($"approvals.retention: '{settings.Retention}' is not a duration, such as 1h.");

    /// <summary>Raised once for each state that an Approval enters, after it is written.</summary>
    public event Action<Approval>? Moved;

    public async Task RunAsync(CancellationToken term)
    {
        await distributor.Synced.WaitAsync(term);
        var catalogChanged = new TaskCompletionSource();
        void OnCatalog(ChangeScope scope) => Volatile.Read(ref catalogChanged).TrySetResult();
        distributor.Changed += OnCatalog;
        try
        {
            while (!term.IsCancellationRequested)
            {
                Volatile.Write(ref catalogChanged, new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously));
                Task changed = Task.WhenAny(store.NextChange, catalogChanged.Task);
                await SweepAsync(term);

                // With no Approvals no time matters, and so an idle operator sleeps.
                var patience = store.All.Count > 0 ? SweepInterval : Timeout.InfiniteTimeSpan;
                await changed.WaitAsync(patience, time, term).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
        finally
        {
            distributor.Changed -= OnCatalog;
        }
    }

    private async Task SweepAsync(CancellationToken term)
    {
        foreach (var approval in store.All)
        {
            try
            {
                await TendAsync(approval, time.GetUtcNow(), term);
            }
            catch (Exception error) when (KubeApi.IsFailure(error) && !term.IsCancellationRequested)
            {
                LogFailed(approval.Key, error.Message);
            }
        }
    }

    private async Task TendAsync(Approval approval, DateTimeOffset now, CancellationToken term)
    {
        // Otherwise an agent that is unblocked could use what it was granted before the incident.
        var block = approval.IsOpenAt(now) ? distributor.Catalog.BlockOn(approval.Agent, approval.Spec.Connector) : null;
        var next = block is null ? approval : approval with { Status = approval.Status with { Cancellation = block } };
        next = next with { Status = next.Status with { State = next.StateAt(now) } };
        if (next != approval)
        {
            if (await store.TryWriteAsync(approval, next.Status, term))
            {
                Moved?.Invoke(next);
            }
        }
        else if (now.UtcDateTime > approval.EndsAt + _retention)
        {
            await store.DeleteAsync(approval, term);
        }
    }

    [LoggerMessage(LogLevel.Warning, "Approval {Key} could not be updated, and will be tried again: {Reason}")]
    private partial void LogFailed(ObjectKey key, string reason);
}
