using System.Text.Json;
using Microsoft.Extensions.Hosting;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Kube;
using Rein.Operator.Pods;
using Rein.Operator.Xds;

namespace Rein.Operator.Status;

/// <summary>
/// A forced deletion removes a pod's object and asks nobody, so the pod may run on. It keeps a block from being proven until its
/// sidecar says that it is stopping, or its node has been heard from and has then had the pod's grace period, or the node is removed.
/// </summary>
internal sealed class LostPods : BackgroundService
{
    private const string Heartbeats = "apis/coordination.k8s.io/v1/namespaces/kube-node-lease/leases";

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    /// <summary>Time for a kubelet that is in contact to see the deletion, and to kill what ignores its signal.</summary>
    private static readonly TimeSpan Margin = TimeSpan.FromSeconds(5);

    private readonly KubeApi _api;
    private readonly PodIndex _pods;
    private readonly TimeProvider _time;
    private Dictionary<string, Vigil> _vigils = [];

    public LostPods(KubeApi api, PodIndex pods, AckTable acks, TimeProvider time)
    {
        (_api, _pods, _time) = (api, pods, time);
        acks.Changed += (report, _) =>
        {
            if (report.Stopped)
            {
                pods.Forget(report.PodUid);
            }
        };
    }

    /// <summary>Finds the pods that went while no operator was watching, by what the last one wrote in each Agent's status.</summary>
    public void Recall(Catalog catalog)
    {
        foreach (var agent in catalog.Agents.All)
        {
            var listed = agent.Status.Deserialize<AgentStatus>(ResourceJson.Options)?.Sidecars ?? [];
            foreach (var gone in listed.Where(sidecar => _pods.WithUid(sidecar.Uid) is null))
            {
                _pods.AddLost(new PodInfo(agent.Key with { Name = gone.Pod }, gone.Uid, ServiceAccount: "")
                {
                    AdmittedAgent = agent.Key.Name,
                    HasStarted = true,
                    Node = gone.Node,
                    GracePeriodSeconds = gone.GracePeriodSeconds,
                });
            }
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Interval, _time);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            var lost = _pods.Lost;
            _vigils = lost.ToDictionary(pod => pod.Uid, pod => _vigils.GetValueOrDefault(pod.Uid) ?? new Vigil());
            foreach (var node in lost.GroupBy(pod => pod.Node))
            {
                try
                {
                    await CheckAsync(node.Key, node, stoppingToken);
                }
                catch (Exception error) when (KubeApi.IsFailure(error) && !stoppingToken.IsCancellationRequested)
                {
                    // Nothing is known, so its pods stay lost.
                }
            }
        }
    }

    private async Task CheckAsync(string? node, IEnumerable<PodInfo> lost, CancellationToken cancellationToken)
    {
        var lease = node is null ? null : await _api.FindAsync($"{Heartbeats}/{node}", cancellationToken);
        var heartbeat = (string?)lease?["spec"]?["renewTime"] ?? "";
        foreach (var pod in lost)
        {
            // A change of the lease is a sign of life that needs no two clocks to agree.
            var vigil = _vigils[pod.Uid];
            vigil.FirstHeartbeat ??= heartbeat;
            vigil.HeardAt ??= heartbeat == vigil.FirstHeartbeat ? null : _time.GetTimestamp();

            var sinceHeard = vigil.HeardAt is { } heard ? _time.GetElapsedTime(heard) : TimeSpan.Zero;
            if (lease is null || (sinceHeard - Margin).TotalSeconds > pod.GracePeriodSeconds)
            {
                _pods.Forget(pod.Uid);
            }
        }
    }

    private sealed class Vigil
    {
        public string? FirstHeartbeat { get; set; }

        public long? HeardAt { get; set; }
    }
}
