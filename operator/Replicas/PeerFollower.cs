using System.Net;
using Grpc.Core;
using Microsoft.Extensions.Hosting;
using Rein.Common.Channels;
using Rein.Operator.Certificates;
using Rein.Operator.Ledger.Changes;
using Rein.Operator.Pods;
using Rein.Operator.Settings;
using Rein.Operator.Xds;
using Rein.Protos;

namespace Rein.Operator.Replicas;

/// <summary>Follows every other replica's ACKs, so that any replica can say whether a block is enforced, and can lead at once.</summary>
internal sealed class PeerFollower(
    PodIndex pods,
    AckTable acks,
    ChangeAuthors authors,
    ServingIdentity identity,
    OperatorSettings settings,
    TimeProvider time) : BackgroundService
{
    private static readonly TimeSpan Retry = TimeSpan.FromMilliseconds(500);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var changed = new Mailbox();
        pods.Changed += pod =>
        {
            if (IsPeer(pod))
            {
                changed.Ring();
            }
        };

        var following = new Dictionary<IPAddress, CancellationTokenSource>();
        while (true)
        {
            var peers = pods.All.Where(pod => IsPeer(pod) && !pod.IsOver).Select(pod => pod.Address).OfType<IPAddress>().ToHashSet();
            foreach (var gone in following.Keys.Except(peers).ToList())
            {
                following.Remove(gone, out var stop);
                await stop!.CancelAsync();
                stop.Dispose();
            }

            foreach (var peer in peers.Except(following.Keys).ToList())
            {
                following[peer] = CancellationTokenSource.CreateLinkedTokenSource(stoppingToken);
                _ = FollowAsync(peer, following[peer].Token);
            }

            await changed.WaitAsync(stoppingToken);
        }
    }

    private bool IsPeer(PodInfo pod) => pod.IsOperator && pod.Key.Namespace == settings.Namespace && pod.Key.Name != settings.PodName;

    private async Task FollowAsync(IPAddress address, CancellationToken cancellationToken)
    {
        while (!cancellationToken.IsCancellationRequested)
        {
            // A peer that is starting or stopping fails this routinely. Its pods count as unknown until it answers.
            var stream = Guid.NewGuid().ToString();
            await ReadAsync(address, stream, cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            acks.Forget(stream);
            await Task.Delay(Retry, time, cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task ReadAsync(IPAddress address, string stream, CancellationToken cancellationToken)
    {
        var url = new Uri($"https://{new IPEndPoint(address, settings.Ports.Xds)}");
        using var channel = OperatorChannel.Open(url, identity.AuthorityPem, settings.ServiceHost);
        var headers = new Metadata { { "authorization", $"Bearer {identity.PeerToken.Value}" } };
        using var call = new Protos.Replicas.ReplicasClient(channel).WatchStreams(
            new WatchStreamsRequest(),
            headers,
            cancellationToken: cancellationToken);

        await foreach (var batch in call.ResponseStream.ReadAllAsync(cancellationToken))
        {
            foreach (var report in batch.Reports)
            {
                acks.Record(report, stream);
            }

            foreach (var claim in batch.Claims)
            {
                authors.Add(claim);
            }
        }
    }
}
