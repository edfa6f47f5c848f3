using System.Collections.Concurrent;
using System.Threading.Channels;
using Grpc.Core;
using Microsoft.Extensions.Hosting;
using Rein.Operator.Certificates;
using Rein.Operator.Ledger.Changes;
using Rein.Operator.Xds;
using Rein.Protos;
using GrpcStatus = Grpc.Core.Status;

namespace Rein.Operator.Replicas;

/// <summary>Tells other replicas what the sidecars on this one have acknowledged, and whom its webhooks were told of.</summary>
internal sealed class ReplicaService(AckTable acks, ChangeAuthors authors, ServingIdentity identity, IHostApplicationLifetime lifetime)
    : Protos.Replicas.ReplicasBase
{
    private const int BatchSize = 1000;

    public override async Task WatchStreams(WatchStreamsRequest request, IServerStreamWriter<StreamReports> responseStream, ServerCallContext context)
    {
        if (!identity.PeerToken.Matches(AdsService.TokenOf(context)))
        {
            throw new RpcException(new GrpcStatus(StatusCode.Unauthenticated, "Only operator replicas may call this."));
        }

        var unsent = new ConcurrentDictionary<string, StreamReport>();
        var changed = new Mailbox();
        void OnChanged(StreamReport report, string? peer)
        {
            if (peer is null)
            {
                unsent[report.Id] = report;
                changed.Ring();
            }
        }

        var claims = Channel.CreateBounded<AuthorClaim>(new BoundedChannelOptions(BatchSize) { FullMode = BoundedChannelFullMode.DropOldest });
        void OnClaimed(AuthorClaim claim)
        {
            claims.Writer.TryWrite(claim);
            changed.Ring();
        }

        using var over = CancellationTokenSource.CreateLinkedTokenSource(context.CancellationToken, lifetime.ApplicationStopping);
        acks.Changed += OnChanged;
        authors.Claimed += OnClaimed;
        try
        {
            // A change that has come since we subscribed is at least as new as the table's copy.
            acks.ReportedBy(peer: null).ForEach(report => unsent.TryAdd(report.Id, report));
            await SendAsync(unsent, claims.Reader, changed, responseStream, over.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        finally
        {
            acks.Changed -= OnChanged;
            authors.Claimed -= OnClaimed;
        }
    }

    private static async Task SendAsync(
        ConcurrentDictionary<string, StreamReport> unsent,
        ChannelReader<AuthorClaim> claims,
        Mailbox changed,
        IServerStreamWriter<StreamReports> stream,
        CancellationToken cancellationToken)
    {
        while (true)
        {
            while (claims.TryRead(out var claim))
            {
                await stream.WriteAsync(new StreamReports { Claims = { claim } }, cancellationToken);
            }

            foreach (var ids in unsent.Keys.Chunk(BatchSize))
            {
                var reports = ids.Select(id => unsent.TryRemove(id, out var report) ? report : null).OfType<StreamReport>();
                await stream.WriteAsync(new StreamReports { Reports = { reports } }, cancellationToken);
            }

            await changed.WaitAsync(cancellationToken);
        }
    }
}
