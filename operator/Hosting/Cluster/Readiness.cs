using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Hosting;
using Rein.Operator.Certificates;
using Rein.Operator.Kube;
using Rein.Operator.Status;
using Rein.Operator.Xds;

namespace Rein.Operator.Hosting.Cluster;

/// <summary>When a replica starts and stops taking traffic. Once ready it stays so through API outages, on what it last saw.</summary>
internal sealed class Readiness(Informers informers, Distributor distributor, WebhookTrust webhooks, LostPods lost, TimeProvider time)
    : IHostedLifecycleService
{
    /// <summary>Webhook calls keep arriving until every node has heard that this pod is going.</summary>
    private static readonly TimeSpan DrainTime = TimeSpan.FromSeconds(2);

    /// <summary>Waiting for the webhooks' trust means that a pod created right after <c>helm install --wait</c> is injected.</summary>
    public IResult Report()
    {
        var isReady = distributor.Synced.IsCompleted && webhooks.WasEstablished;
        var ages = informers.Permanent.ToDictionary(informer => informer.Target.ToString(), informer => Math.Round(informer.Age.TotalSeconds, 1));
        var status = isReady ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable;
        return Results.Json(new { ready = isReady, watch_age_seconds = ages }, statusCode: status);
    }

    public Task StartedAsync(CancellationToken cancellationToken)
    {
        _ = MarkSyncedAsync();
        return Task.CompletedTask;
    }

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.Delay(DrainTime, time, cancellationToken);

    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    private async Task MarkSyncedAsync()
    {
        await Task.WhenAll(informers.Permanent.Select(informer => informer.Synced));
        lost.Recall(distributor.Catalog);
        distributor.MarkSynced();
    }
}
