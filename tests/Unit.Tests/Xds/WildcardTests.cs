using Grpc.Core;
using Rein.Operator.Compiling;
using Rein.Operator.Xds;
using Rein.Protos;
using Rein.Protos.Xds;

namespace Rein.Unit.Tests.Xds;

public sealed class WildcardTests
{
    [Theory]
    [InlineData("* bot", "*", 0, 1)]
    [InlineData("* bot", "bot", 1, 1)]
    [InlineData("* bot", "* bot", 0, 0)]
    [InlineData("*", "*", 0, 0)]
    [InlineData("bot", "bot", 0, 0)]
    public async Task WildcardAndName_AreSeparateSubscriptions(string subscribed, string dropped, int resent, int blocksSent)
    {
        var distributor = new Distributor(Documents.Catalog(Yaml.Agent("bot")));
        using var stream = new AdsStream(new SidecarIdentity("default", "1", "bot"), distributor, new AckTable(), new Authority());
        async Task<int> ExchangeAsync(DeltaDiscoveryRequest request)
        {
            var wire = new Wire(request);
            await stream.ReceiveAsync(wire, CancellationToken.None);

            // Whatever is due is written before the sender first has to wait.
            using var stop = new CancellationTokenSource();
            var sending = stream.SendAsync(wire, stop.Token);
            await stop.CancelAsync();
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => sending);
            return wire.Resources;
        }

        Assert.Equal(1, await ExchangeAsync(new() { TypeUrl = ResourceTypes.AgentState, ResourceNamesSubscribe = { subscribed.Split(' ') } }));
        Assert.Equal(resent, await ExchangeAsync(new() { TypeUrl = ResourceTypes.AgentState, ResourceNamesUnsubscribe = { dropped.Split(' ') } }));

        distributor.Update(_ => Documents.Catalog(Yaml.Agent("bot", "{blocked: true}")), ChangeScope.Cluster);
        Assert.Equal(blocksSent, await ExchangeAsync(new() { TypeUrl = ResourceTypes.AgentState }));
    }

    private sealed class Wire(DeltaDiscoveryRequest request) : IAsyncStreamReader<DeltaDiscoveryRequest>, IServerStreamWriter<DeltaDiscoveryResponse>
    {
        private int _reads;

        public DeltaDiscoveryRequest Current => request;

        public WriteOptions? WriteOptions { get; set; }

        public int Resources { get; private set; }

        public Task<bool> MoveNext(CancellationToken cancellationToken) => Task.FromResult(_reads++ == 0);

        public Task WriteAsync(DeltaDiscoveryResponse message) => WriteAsync(message, CancellationToken.None);

        public Task WriteAsync(DeltaDiscoveryResponse message, CancellationToken cancellationToken)
        {
            Resources += message.Resources.Count;
            return Task.CompletedTask;
        }
    }

    private sealed class Authority : ISidecarAuthority
    {
        public event Action<string>? PodFinished
        {
            add { }
            remove { }
        }

        public Task<SidecarIdentity> AuthenticateAsync(string token, CancellationToken cancellationToken) => throw new NotSupportedException();

        public Task<bool> IsCurrentAsync(Subject subject, CancellationToken cancellationToken) => Task.FromResult(true);

        public bool IsFinished(SidecarIdentity sidecar) => false;
    }
}
