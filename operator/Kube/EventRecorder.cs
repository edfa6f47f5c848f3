using k8s;
using k8s.Models;
using Microsoft.Extensions.Logging;
using Rein.Operator.Api;

namespace Rein.Operator.Kube;

/// <summary>Something worth telling whoever runs <c>kubectl describe</c>.</summary>
internal sealed record Notice(string Reason, string Message, bool IsWarning = false);

/// <summary>Writes Kubernetes Events. They are a courtesy, so a failure is logged and not retried.</summary>
internal sealed partial class EventRecorder(KubeApi api, TimeProvider time, ILogger<EventRecorder> logger)
{
    private const int MaxNamePrefix = 50;

    public Task RecordAsync(Resource resource, Notice notice, CancellationToken cancellationToken) =>
        RecordAsync(ResourceKind.ApiVersion, resource.Kind.Name, resource.Key, resource.Meta.Uid, notice, cancellationToken);

    public async Task RecordAsync(string apiVersion, string kind, ObjectKey key, string uid, Notice notice, CancellationToken cancellationToken)
    {
        LogEvent(kind, key, notice.Reason, notice.Message);
        var now = time.GetUtcNow().UtcDateTime;
        var body = new Corev1Event
        {
            Metadata = new V1ObjectMeta { GenerateName = $"{key.Name[..Math.Min(key.Name.Length, MaxNamePrefix)].TrimEnd('.', '-')}-" },
            InvolvedObject = new V1ObjectReference
            {
                ApiVersion = apiVersion,
                Kind = kind,
                NamespaceProperty = key.Namespace,
                Name = key.Name,
                Uid = uid,
            },
            Type = notice.IsWarning ? "Warning" : "Normal",
            Reason = notice.Reason,
            Message = notice.Message,
            Source = new V1EventSource { Component = "rein-operator" },
            FirstTimestamp = now,
            LastTimestamp = now,
            Count = 1,
        };

        try
        {
            var ns = key.Namespace.Length > 0 ? key.Namespace : "default";
            await api.Typed.CoreV1.CreateNamespacedEventAsync(body, ns, cancellationToken: cancellationToken);
        }
        catch (Exception error) when (KubeApi.IsFailure(error))
        {
            LogFailed(error.Message);
        }
    }

    [LoggerMessage(LogLevel.Information, "{Kind} {Key}: {Reason}: {Message}")]
    private partial void LogEvent(string kind, ObjectKey key, string reason, string message);

    [LoggerMessage(LogLevel.Warning, "An Event could not be written: {Reason}")]
    private partial void LogFailed(string reason);
}
