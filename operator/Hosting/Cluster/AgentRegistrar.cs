using System.Net;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Hosting;
using Rein.Operator.Api;
using Rein.Operator.Kube;
using Rein.Operator.Pods;
using Rein.Operator.Settings;
using Rein.Operator.Xds;

namespace Rein.Operator.Hosting.Cluster;

/// <summary>Creates the Agent that a new pod names. It goes by pods that exist, since anyone can ask a webhook about one that does not.</summary>
internal sealed class AgentRegistrar : BackgroundService
{
    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(10);

    private readonly WorkQueue<string> _newPods;
    private readonly KubeApi _api;
    private readonly PodIndex _pods;
    private readonly Distributor _distributor;
    private readonly EventRecorder _events;
    private readonly bool _isWanted;

    public AgentRegistrar(KubeApi api, PodIndex pods, Distributor distributor, EventRecorder events, OperatorSettings settings, TimeProvider time)
    {
        (_api, _pods, _distributor, _events, _isWanted) = (api, pods, distributor, events, settings.RegisterAgents);
        _newPods = new WorkQueue<string>(time);
        pods.Changed += pod =>
        {
            if (LacksItsAgent(pod))
            {
                _newPods.Add(pod.Uid, TimeSpan.Zero);
            }
        };
    }

    /// <summary>False if the pod's Agent is still missing, and should not be.</summary>
    public async Task<bool> TryRegisterAsync(PodInfo pod, CancellationToken cancellationToken)
    {
        try
        {
            if (LacksItsAgent(pod))
            {
                await _api.CreateAsync(ResourceKind.Agent.PathIn(pod.Key.Namespace), Manifest(pod.Agent), cancellationToken);
            }

            return true;
        }
        catch (HttpRequestException error) when (error.StatusCode == HttpStatusCode.Conflict)
        {
            // A sibling pod or another replica got there first.
            return true;
        }
        catch (Exception error) when (KubeApi.IsFailure(error) && !cancellationToken.IsCancellationRequested)
        {
            var notice = new Notice("RegistrationFailed", $"Agent '{pod.Agent.Name}' could not be registered: {error.Message}", IsWarning: true);
            await _events.RecordAsync("v1", "Pod", pod.Key, pod.Uid, notice, cancellationToken);
            return false;
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await _distributor.Synced.WaitAsync(stoppingToken);
        await _newPods.RunAsync(
            async uid => _pods.WithUid(uid) is not { } pod || await TryRegisterAsync(pod, stoppingToken) ? null : Retry,
            workers: 2,
            stoppingToken);
    }

    /// <summary>Made as <c>kubectl apply</c> would make it, so that applying a block to it later gives no warning.</summary>
    private static JsonObject Manifest(ObjectKey key)
    {
        var manifest = new JsonObject
        {
            ["apiVersion"] = ResourceKind.ApiVersion,
            ["kind"] = ResourceKind.Agent.Name,
            ["metadata"] = new JsonObject { ["name"] = key.Name, ["namespace"] = key.Namespace },
        };
        manifest["metadata"]!["annotations"] = new JsonObject { ["kubectl.kubernetes.io/last-applied-configuration"] = manifest.ToJsonString() };
        manifest["spec"] = new JsonObject();
        return manifest;
    }

    /// <summary>Not for a pod that runs already: deleting an Agent must not bring it back.</summary>
    private bool LacksItsAgent(PodInfo pod) =>
        _isWanted
        && pod is { AdmittedAgent: not null, HasStarted: false, IsOver: false }
        && _distributor.Catalog.Agents.Find(pod.Agent) is null;
}
