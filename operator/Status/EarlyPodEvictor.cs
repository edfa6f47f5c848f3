using Rein.Operator.Kube;
using Rein.Operator.Pods;
using Rein.Operator.Settings;
using Rein.Operator.Xds;

namespace Rein.Operator.Status;

/// <summary>
/// A pod that reaches a new node before the CNI plugin does can never start, since its network is set up only once. When the plugin
/// is there, this evicts such a pod so that its controller makes another. That one comes after the plugin, so there is no loop.
/// </summary>
internal sealed class EarlyPodEvictor(
    KubeApi api,
    PodIndex pods,
    Distributor distributor,
    EventRecorder events,
    OperatorSettings settings,
    ServerVersion server,
    TimeProvider time) : ILeaderDuty
{
    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(2);

    public async Task RunAsync(CancellationToken term)
    {
        var waiting = new WorkQueue<string>(time);
        void OnPod(PodInfo pod)
        {
            if (IsStuck(pod))
            {
                waiting.Add(pod.Uid, TimeSpan.Zero);
            }
        }

        await distributor.Synced.WaitAsync(term);
        pods.Changed += OnPod;
        try
        {
            pods.All.ToList().ForEach(OnPod);
            await waiting.RunAsync(async uid => await TrySettleAsync(uid, term) ? null : Retry, workers: 1, term);
        }
        finally
        {
            pods.Changed -= OnPod;
        }
    }

    private static bool IsStuck(PodInfo pod) => pod is { CaptureFailure: { Cause: CaptureCause.CniMissing, HasController: true }, IsOver: false };

    private async Task<bool> TrySettleAsync(string uid, CancellationToken term)
    {
        if (pods.WithUid(uid) is not { } pod || !IsStuck(pod))
        {
            return true;
        }

        // Both times are from the same node's clock.
        var neighbours = pods.All.Where(other => other.Node == pod.Node && other.Key.Namespace == settings.CniNamespace);
        if (!neighbours.Any(installer => pod.CaptureFailure!.StartedAt <= installer.CniReadySince))
        {
            return false;
        }

        try
        {
            await api.EvictAsync(server.EvictionApiVersion, pod.Key, pod.Uid, term);
            var message = "This pod reached its node before Rein's CNI plugin did, and could never start. It is evicted to be made again.";
            await events.RecordAsync("v1", "Pod", pod.Key, pod.Uid, new Notice("Evicted", message, IsWarning: true), term);
            return true;
        }
        catch (Exception error) when (KubeApi.IsFailure(error) && !term.IsCancellationRequested)
        {
            return false;
        }
    }
}
