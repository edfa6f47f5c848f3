using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging.Abstractions;
using Rein.Common;
using Rein.Operator.Api;
using Rein.Operator.Holds;
using Rein.Operator.Kube;
using Rein.Operator.Status;

namespace Rein.Operator.Face.Cluster;

/// <summary>Follows a resource that was just written, through any failure of the watch. It reads a Policy's status as an Agent's.</summary>
internal sealed class StatusWatch(KubeApi api, ResourceKind kind, JsonNode written)
{
    private readonly ObjectMeta _meta = ObjectMeta.Of(written);
    private readonly TaskCompletionSource _settled = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private AgentStatus? _latest;
    private Exception? _failure;

    public static Condition? EnforcedIn(AgentStatus? status) => status?.Conditions.FirstOrDefault(condition => condition.Type == Conditions.Enforced);

    /// <summary>The latest status of the spec that was written, if there was one.</summary>
    public async Task<AgentStatus?> WaitAsync(TimeSpan timeout)
    {
        var target = new WatchTarget(kind.PathIn(_meta.Namespace), _meta.Name);
        var informer = new Informer<JsonNode>(api, target, (json, _) => json, OnChanges, TimeProvider.System, NullLogger.Instance);
        informer.Failed += OnFailure;

        using var deadline = new CancellationTokenSource(timeout);
        var watching = informer.RunAsync(deadline.Token);
        await Task.WhenAny(_settled.Task, watching);
        await deadline.CancelAsync();
        await watching;

        if (_settled.Task.IsCompleted)
        {
            await _settled.Task;
        }

        return _latest is null && _failure is not null ? throw Unreadable(_failure) : _latest;
    }

    private static UserException Unreadable(Exception error) => new($"The change is saved, but its status cannot be read: {error.Message}");

    private void OnFailure(Exception error)
    {
        _failure = error is OperationCanceledException ? _failure : error;
        if (KubeApi.StatusOf(error) == HttpStatusCode.Forbidden)
        {
            _settled.TrySetException(Unreadable(error));
        }
    }

    private void OnChanges(IReadOnlyList<Change<JsonNode>> changes)
    {
        _failure = null;
        foreach (var (_, _, item) in changes)
        {
            // Deleting a blocked Agent only takes effect when it is unblocked.
            if (item is null || !StillSays(item))
            {
                _settled.TrySetException(new UserException($"{kind} '{_meta.Name}' was saved, and then changed again or deleted. See rein agents."));
                return;
            }

            var status = item["status"].Deserialize<AgentStatus>(ResourceJson.Options);
            _latest = status?.ObservedGeneration == ObjectMeta.Of(item).Generation ? status : _latest;
            if (EnforcedIn(_latest) is { Status: "True" } or { Reason: Conditions.Invalid })
            {
                _settled.TrySetResult();
            }
        }
    }

    /// <summary>A GitOps tool may write the rest of an Agent meanwhile, which leaves a held block as it is.</summary>
    private bool StillSays(JsonNode item) =>
        ObjectMeta.Of(item).Revision == _meta.Revision
        || (written["spec"]?[Hold.Field] is { } held && JsonNode.DeepEquals(held, item["spec"]?[Hold.Field]));
}
