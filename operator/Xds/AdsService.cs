using System.Collections.Concurrent;
using Grpc.Core;
using Microsoft.Extensions.Hosting;
using Rein.Protos.Xds;
using GrpcStatus = Grpc.Core.Status;

namespace Rein.Operator.Xds;

/// <summary>The xDS server. Every replica runs it, leader or not.</summary>
internal sealed class AdsService : AggregatedDiscoveryService.AggregatedDiscoveryServiceBase
{
    private const string Bearer = "Bearer ";

    private readonly ConcurrentDictionary<AdsStream, bool> _streams = new();
    private readonly Distributor _distributor;
    private readonly AckTable _acks;
    private readonly ISidecarAuthority _authority;
    private readonly IHostApplicationLifetime _lifetime;

    public AdsService(Distributor distributor, AckTable acks, ISidecarAuthority authority, IHostApplicationLifetime lifetime)
    {
        _distributor = distributor;
        _acks = acks;
        _authority = authority;
        _lifetime = lifetime;

        // One handler for all, because removing each of thousands from an event would copy all the others.
        authority.PodFinished += podUid =>
        {
            foreach (var (stream, _) in _streams)
            {
                stream.OnPodFinished(podUid);
            }
        };
    }

    public static string? TokenOf(ServerCallContext context) =>
        context.RequestHeaders.GetValue("authorization") is { } header && header.StartsWith(Bearer, StringComparison.OrdinalIgnoreCase)
            ? header[Bearer.Length..]
            : null;

    public override async Task DeltaAggregatedResources(
        IAsyncStreamReader<DeltaDiscoveryRequest> requestStream,
        IServerStreamWriter<DeltaDiscoveryResponse> responseStream,
        ServerCallContext context)
    {
        if (TokenOf(context) is not { Length: > 0 } token)
        {
            throw new RpcException(new GrpcStatus(StatusCode.Unauthenticated, "A bearer token is required."));
        }

        if (!_distributor.Synced.IsCompleted)
        {
            throw new RpcException(new GrpcStatus(StatusCode.Unavailable, "This replica is still reading the cluster's resources."));
        }

        var sidecar = await _authority.AuthenticateAsync(token, context.CancellationToken);
        using var stream = new AdsStream(sidecar, _distributor, _acks, _authority);
        using var over = CancellationTokenSource.CreateLinkedTokenSource(context.CancellationToken, _lifetime.ApplicationStopping);
        _streams[stream] = true;

        var receiving = stream.ReceiveAsync(requestStream, over.Token);
        var sending = stream.SendAsync(responseStream, over.Token);
        var first = await Task.WhenAny(receiving, sending);

        _streams.TryRemove(stream, out _);
        await over.CancelAsync();
        await Task.WhenAll(receiving, sending).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // A sidecar that goes away is routine, and is no error of this call.
        if (first.Exception?.InnerException is not (null or IOException or InvalidOperationException))
        {
            await first;
        }
    }
}
