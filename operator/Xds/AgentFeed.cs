using Rein.Common.Pods;
using Rein.Operator.Compiling;
using Rein.Protos;
using Rein.Protos.Xds;

namespace Rein.Operator.Xds;

/// <summary>One stream's subscriptions to one agent's resources.</summary>
internal sealed class AgentFeed(Topic topic, string podUid, Node? node)
{
    private const int MaxWordLength = 40;

    private static readonly Versioned Running = new(new PodLifecycle());
    private static readonly Versioned Finished = new(new PodLifecycle { Finished = true });

    private static readonly string[] BlockFirst = [ResourceTypes.AgentState, ResourceTypes.AgentConfig, ResourceTypes.PodLifecycle];
    private static readonly string[] ConfigFirst = [ResourceTypes.AgentConfig, ResourceTypes.AgentState, ResourceTypes.PodLifecycle];

    private readonly string _reportId = Guid.NewGuid().ToString("N");
    private readonly string _sidecarVersion = Word(node?.UserAgentVersion);
    private readonly string _captureFault = Word(node?.Metadata?.Fields.GetValueOrDefault(PodContract.CaptureFaultKey)?.StringValue);

    public Topic Topic { get; } = topic;

    /// <summary>By type URL.</summary>
    public Dictionary<string, Subscription> Subscriptions { get; } = [];

    /// <summary>Set once we know that this replica is not behind on this agent.</summary>
    public bool IsConfirmedCurrent { get; set; }

    public static bool Serves(string type) => BlockFirst.Contains(type);

    public static Versioned? Pick(Edition edition, string type, bool podFinished = false) => type switch
    {
        ResourceTypes.AgentState => edition.State.Resource,
        ResourceTypes.AgentConfig => edition.Config,
        _ => podFinished ? Finished : Running,
    };

    /// <summary>The most urgent response that is due, if any. A block goes before the config, and its lifting after.</summary>
    public DeltaDiscoveryResponse? TakeResponse(string nonce, bool podFinished)
    {
        var edition = Topic.Latest;
        foreach (var type in edition.State.StopsAnything ? BlockFirst : ConfigFirst)
        {
            if (Subscriptions.TryGetValue(type, out var subscription)
                && Pick(edition, type, podFinished) is { } current
                && subscription.NeedsResponse(current))
            {
                // One resource for each response, so that a NACK says which.
                var response = new DeltaDiscoveryResponse { TypeUrl = type, Nonce = nonce, SystemVersionInfo = current.Version };
                if (subscription.Respond(current, nonce))
                {
                    response.Resources.Add(new Resource { Name = Topic.Subject.Agent.Name, Version = current.Version, Resource_ = current.Payload });
                }

                return response;
            }
        }

        return null;
    }

    public StreamReport Report(bool closed = false)
    {
        var state = Subscriptions.GetValueOrDefault(ResourceTypes.AgentState);
        var config = Subscriptions.GetValueOrDefault(ResourceTypes.AgentConfig);
        return new StreamReport
        {
            Id = _reportId,
            PodUid = podUid,
            Namespace = Topic.Subject.Agent.Namespace,
            Agent = Topic.Subject.Agent.Name,
            StateVersion = state?.Acknowledged ?? "",
            ConfigVersion = config?.Acknowledged ?? "",
            Rejection = state?.Rejection ?? config?.Rejection ?? "",
            Closed = closed,
            SidecarVersion = _sidecarVersion,
            CaptureFault = _captureFault,
        };
    }

    /// <summary>What a client says about itself ends up in status, so it is kept short and plain.</summary>
    private static string Word(string? text) =>
        string.Concat((text ?? "").Take(MaxWordLength).Where(character => char.IsAsciiLetterOrDigit(character) || character is '.' or '-'));
}
