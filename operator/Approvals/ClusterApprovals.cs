using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Hosting;
using Rein.Operator.Api;
using Rein.Operator.Kube;

namespace Rein.Operator.Approvals;

/// <summary>Approvals as Kubernetes objects. Readiness does not wait for their watch, so a missing CRD holds up no block.</summary>
internal sealed class ClusterApprovals : ApprovalStore, IHostedService, IDisposable
{
    private readonly CancellationTokenSource _stopping = new();
    private readonly KubeApi _api;
    private readonly Informer<Approval> _informer;

    public ClusterApprovals(KubeApi api, Informers informers)
    {
        _api = api;
        _informer = informers.Create<Approval>(new WatchTarget(Approval.Kind.PathIn()), (json, _) => Approval.From(json), changes =>
        {
            foreach (var change in changes)
            {
                Publish(change.Key, change.After);
            }
        });
    }

    public override Task Synced => _informer.Synced;

    public Task StartAsync(CancellationToken cancellationToken)
    {
        _ = _informer.RunAsync(_stopping.Token);
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken) => _stopping.CancelAsync();

    public void Dispose() => _stopping.Dispose();

    public override Task CreateAsync(Approval approval, CancellationToken cancellationToken)
    {
        var manifest = Approval.Kind.Manifest(approval.Key, ToJson(approval.Spec));
        return TryAsync(_api.CreateAsync(Approval.Kind.PathIn(approval.Key.Namespace), manifest, cancellationToken), HttpStatusCode.Conflict);
    }

    public override Task<bool> TryWriteAsync(Approval approval, ApprovalSpec spec, CancellationToken cancellationToken) =>
        TryMergeAsync(approval, "", "spec", ToJson(spec), cancellationToken);

    public override Task<bool> TryWriteAsync(Approval approval, ApprovalStatus status, CancellationToken cancellationToken) =>
        TryMergeAsync(approval, "/status", "status", ToJson(status), cancellationToken);

    public override Task DeleteAsync(Approval approval, CancellationToken cancellationToken) =>
        _api.DeleteAsync(Approval.Kind.PathOf(approval.Key), cancellationToken);

    private static JsonNode ToJson<T>(T value) => JsonSerializer.SerializeToNode(value, ResourceJson.Options)!;

    private static async Task<bool> TryAsync(Task write, params HttpStatusCode[] lostRace)
    {
        try
        {
            await write;
            return true;
        }
        catch (HttpRequestException error) when (error.StatusCode is { } status && lostRace.Contains(status))
        {
            return false;
        }
    }

    private Task<bool> TryMergeAsync(Approval approval, string subresource, string field, JsonNode value, CancellationToken cancellationToken)
    {
        var patch = new JsonObject { ["metadata"] = new JsonObject { ["resourceVersion"] = approval.ResourceVersion }, [field] = value };
        var write = _api.MergeAsync(Approval.Kind.PathOf(approval.Key) + subresource, patch, cancellationToken);
        return TryAsync(write, HttpStatusCode.Conflict, HttpStatusCode.NotFound);
    }
}
