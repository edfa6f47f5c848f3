using System.Globalization;
using Grpc.Core;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Protos;
using Rein.Protos.Xds;
using GrpcStatus = Grpc.Core.Status;

namespace Rein.Operator.Xds;

/// <summary>One sidecar's delta ADS stream. One task reads its requests and another writes its responses.</summary>
internal sealed class AdsStream(SidecarIdentity sidecar, Distributor distributor, AckTable acks, ISidecarAuthority authority) : IDisposable
{
    private const string Wildcard = "*";
    private const int MaxRejectionLength = 500;

    private readonly Lock _lock = new();
    private readonly Dictionary<string, AgentFeed> _feeds = [];
    private readonly HashSet<string> _typesSeen = [];

    /// <summary>The names as the client gave them. A wildcard and the agent's own name mean one resource, and either keeps it.</summary>
    private readonly HashSet<(string Type, string Name)> _asked = [];
    private readonly Mailbox _due = new();
    private long _lastNonce;

    /// <summary>A client need describe itself only in its first request.</summary>
    private Node? _node;

    /// <summary>Set if the client ended its side in good order, as a sidecar does once it has stopped serving.</summary>
    private bool _hasStopped;

    public async Task ReceiveAsync(IAsyncStreamReader<DeltaDiscoveryRequest> requests, CancellationToken cancellationToken)
    {
        while (await requests.MoveNext(cancellationToken))
        {
            var request = requests.Current;
            _node ??= request.Node;
            if (!AgentFeed.Serves(request.TypeUrl))
            {
                // ADS clients may ask for types that a server does not have, and expect silence.
                continue;
            }

            RecordAnswer(request);
            Unsubscribe(request);
            foreach (var name in NamesToSubscribe(request))
            {
                await SubscribeAsync(request.TypeUrl, name, request.InitialResourceVersions.GetValueOrDefault(name), cancellationToken);
            }
        }

        _hasStopped = !cancellationToken.IsCancellationRequested;
    }

    public async Task SendAsync(IServerStreamWriter<DeltaDiscoveryResponse> responses, CancellationToken cancellationToken)
    {
        while (true)
        {
            await _due.WaitAsync(cancellationToken);
            while (TakeResponse() is { } response)
            {
                await responses.WriteAsync(response, cancellationToken);
            }
        }
    }

    public void OnPodFinished(string podUid)
    {
        if (podUid == sidecar.PodUid)
        {
            Wake();
        }
    }

    public void Dispose()
    {
        foreach (var feed in _feeds.Values)
        {
            distributor.Unsubscribe(feed.Topic, Wake);
            acks.Record(new StreamReport(feed.Report(closed: true)) { Stopped = _hasStopped });
        }
    }

    private void Wake() => _due.Ring();

    /// <summary>A wildcard, or a first request with no names, means the sidecar's own agent.</summary>
    private IEnumerable<string> NamesToSubscribe(DeltaDiscoveryRequest request)
    {
        var isFirst = _typesSeen.Add(request.TypeUrl);
        var isNameless = request.ResourceNamesSubscribe.Count + request.ResourceNamesUnsubscribe.Count == 0;
        if (isNameless && !isFirst)
        {
            return [];
        }

        List<string> names = isNameless ? [Wildcard] : [.. request.ResourceNamesSubscribe];
        _asked.UnionWith(names.Select(name => (request.TypeUrl, name)));

        // A client that drops a name cannot know whether its wildcard covers it, so the protocol has us send it again.
        if (_asked.Contains((request.TypeUrl, Wildcard)) && request.ResourceNamesUnsubscribe.Any(name => name == sidecar.Agent))
        {
            names.Add(Wildcard);
        }

        return names.Select(name => name == Wildcard ? sidecar.Agent : name).OfType<string>();
    }

    private async Task SubscribeAsync(string type, string name, string? heldVersion, CancellationToken cancellationToken)
    {
        if (name != (sidecar.Agent ?? name))
        {
            throw new RpcException(new GrpcStatus(StatusCode.PermissionDenied, $"This pod is agent '{sidecar.Agent}' and may ask only about that."));
        }

        if (!_feeds.TryGetValue(name, out var feed))
        {
            var subject = new Subject(new ObjectKey(sidecar.Namespace, name), sidecar.ServiceAccount);
            feed = new AgentFeed(distributor.Subscribe(subject, Wake), sidecar.PodUid, _node);
            lock (_lock)
            {
                _feeds[name] = feed;
            }
        }

        await ConfirmCurrentAsync(feed, type, heldVersion, cancellationToken);

        lock (_lock)
        {
            feed.Subscriptions[type] = new Subscription(heldVersion);
            acks.Record(feed.Report());
        }

        Wake();
    }

    /// <summary>A replica whose watch has fallen behind must not undo what the sidecar got from another. A block can always go.</summary>
    private async Task ConfirmCurrentAsync(AgentFeed feed, string type, string? heldVersion, CancellationToken cancellationToken)
    {
        var edition = feed.Topic.Latest;
        var isHarmless = type == ResourceTypes.PodLifecycle
            || (heldVersion is not null && heldVersion == AgentFeed.Pick(edition, type)?.Version)
            || (type == ResourceTypes.AgentState && edition.State.Block is not null);
        if (isHarmless || feed.IsConfirmedCurrent)
        {
            return;
        }

        if (!await authority.IsCurrentAsync(feed.Topic.Subject, cancellationToken))
        {
            throw new RpcException(new GrpcStatus(StatusCode.Unavailable, "This replica has not yet seen the latest changes."));
        }

        // What was confirmed is the catalog, and the change that made it may not have reached this topic yet.
        feed.Topic.Refresh();
        feed.IsConfirmedCurrent = true;
    }

    private void Unsubscribe(DeltaDiscoveryRequest request)
    {
        lock (_lock)
        {
            foreach (var name in request.ResourceNamesUnsubscribe)
            {
                _asked.Remove((request.TypeUrl, name));
                var agent = name == Wildcard ? sidecar.Agent ?? name : name;
                if (!_asked.Contains((request.TypeUrl, agent))
                    && _feeds.TryGetValue(agent, out var feed)
                    && feed.Subscriptions.Remove(request.TypeUrl))
                {
                    acks.Record(feed.Report());
                }
            }
        }
    }

    private void RecordAnswer(DeltaDiscoveryRequest request)
    {
        var rejection = request.ErrorDetail?.Message switch
        {
            "" => "No reason was given.",
            { Length: > MaxRejectionLength } text => text[..MaxRejectionLength],
            var text => text,
        };

        lock (_lock)
        {
            foreach (var feed in _feeds.Values)
            {
                if (feed.Subscriptions.GetValueOrDefault(request.TypeUrl)?.Answer(request.ResponseNonce, rejection) == true)
                {
                    acks.Record(feed.Report());
                }
            }
        }
    }

    private DeltaDiscoveryResponse? TakeResponse()
    {
        var podFinished = authority.IsFinished(sidecar);
        lock (_lock)
        {
            var nonce = (++_lastNonce).ToString(CultureInfo.InvariantCulture);
            foreach (var feed in _feeds.Values)
            {
                if (feed.TakeResponse(nonce, podFinished) is { } response)
                {
                    acks.Record(feed.Report());
                    return response;
                }
            }

            return null;
        }
    }
}
