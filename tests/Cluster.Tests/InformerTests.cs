using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using k8s;
using Microsoft.Extensions.Logging.Abstractions;
using Rein.Operator.Kube;

namespace Rein.Cluster.Tests;

/// <summary>The informer in this process against the real API server, through a relay that can go silent.</summary>
public sealed class InformerTests
{
    [Fact]
    public async Task EmptyWatch_ThatTheServerEnds_StillSeesTheFirstObject()
    {
        await using var space = await Space.CreateAsync();
        using var watch = new Watch(space, renewal: TimeSpan.FromSeconds(1));
        await watch.Informer.Synced.InTime();
        await Eventually.Holds(() => Assert.True(watch.Relay.Requests > 8));

        await space.ApplyAsync(Yaml.Agent("first"));

        await Eventually.Holds(() => Assert.Equal(["first"], watch.Informer.Items));
    }

    [Fact]
    public async Task WatchThatGoesSilent_IsNoticedAndReplaced()
    {
        await using var space = await Space.CreateAsync();
        using var watch = new Watch(space, renewal: TimeSpan.FromMinutes(30));
        await space.ApplyAsync(Yaml.Agent("before"));
        await Eventually.Holds(() => Assert.Single(watch.Informer.Items));

        watch.Relay.SilenceOpenConnections();
        await space.ApplyAsync(Yaml.Agent("after"));

        await Eventually.Holds(() => Assert.Equal(["after", "before"], watch.Informer.Items.Order()));
        Assert.NotEmpty(watch.Failures);
    }

    [Fact]
    public async Task ExpiredVersion_IsListedAgain_WithItsDeletions()
    {
        await using var space = await Space.CreateAsync(Yaml.Agent("doomed"));
        using var watch = new Watch(space, renewal: TimeSpan.FromSeconds(1));
        await watch.Informer.Synced.InTime();
        watch.Relay.IsRefusing = true;
        watch.Relay.SilenceOpenConnections();

        // Changing a CRD's schema restarts its watch cache, which then has no history to resume from.
        await space.KubectlAsync("delete", "agent", "doomed");
        await space.ApplyAsync(Yaml.Agent("born"));
        await RestartWatchCacheAsync();
        watch.Relay.IsRefusing = false;

        await Eventually.Holds(() => Assert.Equal(["born"], watch.Informer.Items));
        await Eventually.Holds(() => Assert.Contains("+born -doomed", watch.Batches));
    }

    [Fact]
    public async Task ChangeWhoseHandlerThrows_IsDeliveredAgain_AsAChange()
    {
        await using var space = await Space.CreateAsync(Yaml.Agent("doomed"));
        using var watch = new Watch(space, renewal: TimeSpan.FromSeconds(30));
        await watch.Informer.Synced.InTime();
        watch.Faults.Enqueue(new InvalidOperationException("A made-up fault."));

        await space.KubectlAsync("delete", "agent", "doomed");

        await Eventually.Holds(() => Assert.Contains("-doomed", watch.Batches));
        Assert.Empty(watch.Faults);
    }

    private static async Task RestartWatchCacheAsync()
    {
        const string Title = "/spec/versions/0/schema/openAPIV3Schema/title";
        await Kubectl.RunAsync("patch", "crd/agents.reinmesh.dev", "--type=json", "-p", $$"""[{"op":"add","path":"{{Title}}","value":"x"}]""");
        await Kubectl.RunAsync("patch", "crd/agents.reinmesh.dev", "--type=json", "-p", $$"""[{"op":"remove","path":"{{Title}}"}]""");
        await Kubectl.RunAsync("get", "agents");
    }

    private sealed class Watch : IDisposable
    {
        private readonly CancellationTokenSource _stop = new();
        private readonly KubeApi _api;

        public Watch(Space space, TimeSpan renewal)
        {
            var configuration = KubernetesClientConfiguration.BuildConfigFromConfigFile(Kubectl.Kubeconfig);
            Relay = new Relay(new Uri(configuration.Host));
            configuration.Host = $"https://127.0.0.1:{Relay.Port}";
            _api = new KubeApi(configuration);

            var target = new WatchTarget(Operator.Api.ResourceKind.Agent.PathIn(space.Name)) { Renewal = renewal };
            Informer = new Informer<string>(
                _api,
                target,
                (json, _) => (string)json["metadata"]!["name"]!,
                Record,
                TimeProvider.System,
                NullLogger.Instance);
            Informer.Failed += Failures.Enqueue;
            _ = Informer.RunAsync(_stop.Token);
        }

        public Relay Relay { get; }

        public Informer<string> Informer { get; }

        public ConcurrentQueue<Exception> Failures { get; } = [];

        /// <summary>Each is thrown at the delivery of one deletion.</summary>
        public ConcurrentQueue<Exception> Faults { get; } = [];

        /// <summary>Each delivery, as "+added -deleted".</summary>
        public ConcurrentQueue<string> Batches { get; } = [];

        public void Dispose()
        {
            _stop.Cancel();
            _api.Dispose();
            Relay.Dispose();
        }

        private void Record(IReadOnlyList<Change<string>> changes)
        {
            if (changes.Any(change => change.After is null) && Faults.TryDequeue(out var fault))
            {
                throw fault;
            }

            Batches.Enqueue(string.Join(' ', changes.Select(change => change.After is null ? $"-{change.Before}" : $"+{change.After}")));
        }
    }

    /// <summary>Passes bytes between loopback and the API server, without reading them.</summary>
    private sealed class Relay : IDisposable
    {
        private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
        private readonly ConcurrentBag<TcpClient> _sockets = [];
        private int _epoch;
        private int _requests;

        public Relay(Uri server)
        {
            _listener.Start();
            _ = AcceptAsync(server);
        }

        public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

        /// <summary>How many writes the client has made.</summary>
        public int Requests => _requests;

        public bool IsRefusing { get; set; }

        public void SilenceOpenConnections() => Interlocked.Increment(ref _epoch);

        public void Dispose()
        {
            _listener.Dispose();
            _sockets.ToList().ForEach(socket => socket.Dispose());
        }

        private async Task AcceptAsync(Uri server)
        {
            while (true)
            {
                var client = await _listener.AcceptTcpClientAsync();
                if (IsRefusing)
                {
                    client.Dispose();
                    continue;
                }

                var upstream = new TcpClient(server.Host, server.Port);
                _sockets.Add(client);
                _sockets.Add(upstream);
                _ = PumpAsync(client.GetStream(), upstream.GetStream(), isRequest: true);
                _ = PumpAsync(upstream.GetStream(), client.GetStream(), isRequest: false);
            }
        }

        private async Task PumpAsync(NetworkStream from, NetworkStream to, bool isRequest)
        {
            var epoch = _epoch;
            var buffer = new byte[16 * 1024];
            while (await from.ReadAsync(buffer) is > 0 and var count && epoch == _epoch)
            {
                Interlocked.Add(ref _requests, isRequest ? 1 : 0);
                await to.WriteAsync(buffer.AsMemory(0, count));
            }
        }
    }
}
