using System.Threading.Channels;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Rein.Common.Pods;
using Rein.Protos;
using Rein.Protos.Xds;
using Rein.Sidecar.Governance.Agents;
using XdsStatus = Rein.Protos.Xds.Status;

namespace Rein.Sidecar.ControlPlane;

/// <summary>Keeps one delta ADS stream to the operator open, and answers each response only once it is in force.</summary>
internal sealed partial class XdsClient(
    ControlPlaneOptions options,
    AgentDirectory agents,
    ConfigReceiver receiver,
    TimeProvider time,
    ILogger<XdsClient> logger) : BackgroundService
{
    private static readonly TimeSpan FirstRetry = TimeSpan.FromMilliseconds(100);

    /// <summary>When one replica dies, its Service still leads to it for a while. Quick tries soon find another.</summary>
    private static readonly TimeSpan Failover = TimeSpan.FromSeconds(1);

    /// <summary>Short, because a block that was applied during an outage waits this long at most.</summary>
    private static readonly TimeSpan LongestRetry = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan GoodbyeTime = TimeSpan.FromMilliseconds(250);

    /// <summary>The state comes before the config, so that a block is the first thing that a new stream delivers.</summary>
    private readonly string[] _types = options.WatchPodLifecycle
        ? [ResourceTypes.AgentState, ResourceTypes.AgentConfig, ResourceTypes.PodLifecycle]
        : [ResourceTypes.AgentState, ResourceTypes.AgentConfig];

    private volatile bool _inContact;
    private volatile bool _isStopping;

    /// <summary>Ends the open stream in good order, if there is one.</summary>
    private volatile Func<Task>? _sayGoodbye;

    public static string Version { get; } = typeof(XdsClient).Assembly.GetName().Version!.ToString(fieldCount: 3);

    public bool IsInContact => _inContact;

    /// <summary>By now the listeners are closed. Saying so tells the operator that this pod has not merely gone silent.</summary>
    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        _isStopping = true;
        var goodbye = _sayGoodbye?.Invoke() ?? Task.CompletedTask;
        await goodbye.WaitAsync(GoodbyeTime, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await base.StopAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var retry = FirstRetry;
        var lastContact = time.GetTimestamp();
        string? lastFailure = null;

        while (!stoppingToken.IsCancellationRequested)
        {
            var failure = await RunStreamAsync(stoppingToken);
            if (_isStopping)
            {
                return;
            }

            if (_inContact)
            {
                _inContact = false;
                lastContact = time.GetTimestamp();
                lastFailure = null;
                retry = FirstRetry;
            }

            if (failure != lastFailure && !stoppingToken.IsCancellationRequested)
            {
                LogDisconnected(failure);
                lastFailure = failure;
            }

            await receiver.MarkStaleAsync(time.GetElapsedTime(lastContact));

            var jittered = retry * (0.5 + (Random.Shared.NextDouble() / 2));
            await Task.Delay(jittered, time, stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (time.GetElapsedTime(lastContact) > Failover)
            {
                retry = retry * 2 < LongestRetry ? retry * 2 : LongestRetry;
            }
        }
    }

    /// <summary>Runs one stream to its end, and says why it ended.</summary>
    private async Task<string> RunStreamAsync(CancellationToken stoppingToken)
    {
        var outbox = Channel.CreateUnbounded<DeltaDiscoveryRequest>();
        void Subscribe(GovernedAgent agent)
        {
            foreach (var type in _types)
            {
                outbox.Writer.TryWrite(new DeltaDiscoveryRequest { TypeUrl = type, ResourceNamesSubscribe = { agent.Name } });
            }
        }

        agents.Added += Subscribe;
        try
        {
            using var channel = options.Operator.Connect();
            var client = new AggregatedDiscoveryService.AggregatedDiscoveryServiceClient(channel);
            var headers = new Metadata { { "authorization", $"Bearer {options.Operator.ReadToken()}" } };
            using var call = client.DeltaAggregatedResources(headers, cancellationToken: stoppingToken);

            _ = SendAsync(call.RequestStream, [.. _types.Select(OpeningRequest)], outbox.Reader);
            var receiving = ReceiveAsync(call.ResponseStream, outbox.Writer, stoppingToken);
            _sayGoodbye = () =>
            {
                outbox.Writer.TryComplete();
                return receiving;
            };
            await receiving;
            return "The operator ended the stream.";
        }
        catch (RpcException error)
        {
            // This is no outage. The pod or its account has been deleted, so no block would ever reach us.
            if (error.StatusCode is StatusCode.Unauthenticated or StatusCode.PermissionDenied)
            {
                await receiver.MarkDisownedAsync(error.Status.Detail);
            }

            return $"{error.StatusCode}: {error.Status.Detail}";
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or OperationCanceledException)
        {
            return error.Message;
        }
        finally
        {
            agents.Added -= Subscribe;
            outbox.Writer.TryComplete();
        }
    }

    private DeltaDiscoveryRequest OpeningRequest(string type) => new()
    {
        Node = DescribeSelf(),
        TypeUrl = type,
        ResourceNamesSubscribe = { agents.All.Select(agent => agent.Name) },
        InitialResourceVersions = { receiver.VersionsOf(type) },
    };

    private Node DescribeSelf()
    {
        var node = new Node { Id = Environment.MachineName, UserAgentName = "rein-sidecar", UserAgentVersion = Version };
        if (options.CaptureFault is { } fault)
        {
            node.Metadata = new Struct { Fields = { [PodContract.CaptureFaultKey] = Value.ForString(fault.ToString()) } };
        }

        return node;
    }

    private async Task SendAsync(
        IClientStreamWriter<DeltaDiscoveryRequest> stream,
        DeltaDiscoveryRequest[] opening,
        ChannelReader<DeltaDiscoveryRequest> outbox)
    {
        try
        {
            await foreach (var request in opening.ToAsyncEnumerable().Concat(outbox.ReadAllAsync()))
            {
                await stream.WriteAsync(request);
            }

            await (_isStopping ? stream.CompleteAsync() : Task.CompletedTask);
        }
        catch (Exception error) when (error is RpcException or InvalidOperationException or OperationCanceledException)
        {
            // The stream has ended, and the receiving side reports why.
        }
    }

    private async Task ReceiveAsync(
        IAsyncStreamReader<DeltaDiscoveryResponse> stream,
        ChannelWriter<DeltaDiscoveryRequest> outbox,
        CancellationToken stoppingToken)
    {
        var unanswered = _types.ToHashSet();
        await foreach (var response in stream.ReadAllAsync(stoppingToken))
        {
            var answer = new DeltaDiscoveryRequest { TypeUrl = response.TypeUrl, ResponseNonce = response.Nonce };
            foreach (var resource in response.Resources)
            {
                if (await receiver.ApplyAsync(response.TypeUrl, resource) is { } rejection)
                {
                    answer.ErrorDetail = new XdsStatus { Code = (int)StatusCode.InvalidArgument, Message = rejection };
                }
            }

            // A stale agent resumes only when every type is current again, never on its old config.
            if (unanswered.Remove(response.TypeUrl) && unanswered.Count == 0)
            {
                _inContact = true;
                await receiver.MarkFreshAsync();
                LogConnected(options.Operator.Address);
            }

            outbox.TryWrite(answer);
        }
    }

    [LoggerMessage(LogLevel.Information, "Connected to the operator at {Address}")]
    private partial void LogConnected(Uri address);

    [LoggerMessage(LogLevel.Warning, "No stream from the operator; keeping the last config and retrying. {Reason}")]
    private partial void LogDisconnected(string reason);
}
