using System.Security.Cryptography;
using Google.Protobuf;
using Microsoft.Extensions.Logging;
using Rein.Protos;
using Rein.Protos.Xds;
using Rein.Sidecar.Core.Config;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;

namespace Rein.Sidecar.ControlPlane;

/// <summary>Puts the resources that arrive over xDS into force, and remembers their versions for the next stream.</summary>
internal sealed partial class ConfigReceiver(AgentDirectory agents, ServiceNames services, ILogger<ConfigReceiver> logger)
{
    private static readonly MessageParser<AgentConfig> KnownFieldsOnly = AgentConfig.Parser.WithDiscardUnknownFields(true);

    private readonly Dictionary<(string Type, string Name), string> _versions = [];
    private readonly TaskCompletionSource _podFinished = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Raised before a new config takes effect.</summary>
    public event Action<CompiledConfig>? Compiled;

    /// <summary>Completes when the operator reports that the pod's own containers are done.</summary>
    public Task PodFinished => _podFinished.Task;

    public Dictionary<string, string> VersionsOf(string type) =>
        _versions.Where(entry => entry.Key.Type == type).ToDictionary(entry => entry.Key.Name, entry => entry.Value);

    /// <summary>Gives null once the resource is enforced, or the reason to NACK it. The last good config then stays.</summary>
    public async Task<string?> ApplyAsync(string type, Resource resource)
    {
        if (agents.Find(resource.Name) is not { } agent)
        {
            return $"This sidecar does not serve agent '{resource.Name}'.";
        }

        try
        {
            await agent.ApplyAsync(Compile(type, resource.Resource_?.Value ?? ByteString.Empty, agent));
        }
        catch (Exception error) when (error is FormatException or InvalidProtocolBufferException or CryptographicException)
        {
            LogRejected(agent.Name, error.Message);
            return error.Message;
        }

        _versions[(type, resource.Name)] = resource.Version;
        return null;
    }

    /// <summary>Denies the agents whose Policies do not accept this much time without the operator.</summary>
    public async Task MarkStaleAsync(TimeSpan outOfReach)
    {
        foreach (var agent in agents.All)
        {
            if (agent.Snapshot is { Stale: null, Config.MaxStaleness: { } limit } snapshot && outOfReach >= limit)
            {
                var message = $"The operator has been out of reach for more than {limit.TotalSeconds:0.###} s (maxStaleness).";
                await agent.ApplyAsync(snapshot with { Stale = new Refusal(Reasons.ConfigStale, message) });
            }
        }
    }

    /// <summary>Denies every agent, whatever its Policies accept, until the operator takes a stream again.</summary>
    public async Task MarkDisownedAsync(string why)
    {
        var refusal = new Refusal(Reasons.AgentUnknown, $"The operator no longer accepts this sidecar. {why}");
        foreach (var agent in agents.All.Where(agent => agent.Snapshot.Stale != refusal))
        {
            await agent.ApplyAsync(agent.Snapshot with { Stale = refusal });
        }
    }

    public async Task MarkFreshAsync()
    {
        foreach (var agent in agents.All.Where(agent => agent.Snapshot.Stale is not null))
        {
            await agent.ApplyAsync(agent.Snapshot with { Stale = null });
        }
    }

    private AgentSnapshot Compile(string type, ByteString payload, GovernedAgent agent)
    {
        switch (type)
        {
            case ResourceTypes.AgentState:
                var soleRun = agents.ClientsNameAgents ? null : agent.OwnRun.Id;
                return agent.Snapshot with { Switches = new KillSwitches(agent.Name, AgentState.Parser.ParseFrom(payload), services, soleRun) };

            case ResourceTypes.AgentConfig:
                var config = new CompiledConfig(ParseWhole(payload), services, agent.Snapshot.Config);
                Compiled?.Invoke(config);
                return agent.Snapshot with { Config = config };

            case ResourceTypes.PodLifecycle:
                if (PodLifecycle.Parser.ParseFrom(payload).Finished)
                {
                    _podFinished.TrySetResult();
                }

                return agent.Snapshot;

            default:
                throw new FormatException($"Unknown resource type '{type}'.");
        }
    }

    /// <summary>A field that we do not know may be a restriction, so ignoring it and sending an ACK would be a lie.</summary>
    private static AgentConfig ParseWhole(ByteString payload)
    {
        var config = KnownFieldsOnly.ParseFrom(payload);
        if (config.CalculateSize() != payload.Length)
        {
            throw new FormatException("The config uses a feature that is newer than this sidecar. Restart the pod to upgrade it.");
        }

        return config;
    }

    [LoggerMessage(LogLevel.Error, "Rejected a config for agent {Agent} and kept the last good one: {Reason}")]
    private partial void LogRejected(string agent, string reason);
}
