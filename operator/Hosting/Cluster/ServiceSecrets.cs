using System.Net;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Hosting;
using Rein.Common.Services;
using Rein.Operator.Injection;
using Rein.Operator.Kube;
using Rein.Operator.Pods;

namespace Rein.Operator.Hosting.Cluster;

/// <summary>Makes the passwords that a new pod's throwaway services wait for. The pod owns their Secret, so it goes with the pod.</summary>
internal sealed class ServiceSecrets : BackgroundService
{
    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(10);

    private readonly WorkQueue<string> _waiting;
    private readonly KubeApi _api;
    private readonly PodIndex _pods;
    private readonly EventRecorder _events;

    public ServiceSecrets(KubeApi api, PodIndex pods, EventRecorder events, TimeProvider time)
    {
        (_api, _pods, _events, _waiting) = (api, pods, events, new WorkQueue<string>(time));
        pods.Changed += pod =>
        {
            if (pod is { ServiceSecret: not null, AdmittedAgent: not null })
            {
                _waiting.Add(pod.Uid, TimeSpan.Zero);
            }
        };
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => _waiting.RunAsync(
        async uid => _pods.WithUid(uid) is not { ServiceSecret: not null } pod || await TryCreateAsync(pod, stoppingToken) ? null : Retry,
        workers: 2,
        stoppingToken);

    private static JsonObject Manifest(PodInfo pod)
    {
        var owner = new JsonObject { ["apiVersion"] = "v1", ["kind"] = "Pod", ["name"] = pod.Key.Name, ["uid"] = pod.Uid };
        var passwords = ThrowawayService.All.Where(service => service.HasPassword)
            .Select(service => KeyValuePair.Create(service.Name, (JsonNode?)ThrowawayService.NewPassword()));
        return new JsonObject
        {
            ["apiVersion"] = "v1",
            ["kind"] = "Secret",
            ["metadata"] = new JsonObject { ["name"] = pod.ServiceSecret, ["ownerReferences"] = new JsonArray(owner) },
            ["immutable"] = true,
            ["stringData"] = new JsonObject(passwords),
        };
    }

    private async Task<bool> TryCreateAsync(PodInfo pod, CancellationToken cancellationToken)
    {
        try
        {
            await _api.CreateAsync($"api/v1/namespaces/{pod.Key.Namespace}/secrets", Manifest(pod), cancellationToken);
            return true;
        }
        catch (HttpRequestException error) when (error.StatusCode == HttpStatusCode.Conflict)
        {
            // It was made at the pod's last change, or by another replica.
            return true;
        }
        catch (Exception error) when (KubeApi.IsFailure(error) && !cancellationToken.IsCancellationRequested)
        {
            var notice = new Notice("NoServicePasswords", $"No Secret could be made: {error.Message} {ServicePlan.PasswordAdvice}", IsWarning: true);
            await _events.RecordAsync("v1", "Pod", pod.Key, pod.Uid, notice, cancellationToken);
            return false;
        }
    }
}
