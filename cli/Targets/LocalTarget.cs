using System.Net;
using System.Net.Http.Headers;
using System.Net.Sockets;
using Rein.Operator.Admin;
using Rein.Operator.Face;
using Rein.Operator.Face.Cluster;

namespace Rein.Cli.Targets;

/// <summary>A Rein that runs on this machine, found through its state folder.</summary>
internal sealed class LocalTarget(Uri address, string stateDirectory) : Target
{
    private readonly HttpClient _client = new(new SocketsHttpHandler { UseProxy = false })
    {
        BaseAddress = address,
        DefaultRequestHeaders = { Authorization = new AuthenticationHeaderValue("Bearer", AdminProtocol.TokenIn(stateDirectory)) },
    };

    /// <summary>Set if the command serves the admin API to itself.</summary>
    public IdleOperator? Host { get; init; }

    public static string DefaultStateDirectory =>
        Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify), "rein");

    /// <summary>Null unless a Rein is running on this folder. One that was killed leaves its address behind.</summary>
    public static Uri? AddressIn(string stateDirectory)
    {
        if (AdminProtocol.AddressIn(stateDirectory) is not { } address)
        {
            return null;
        }

        try
        {
            using var probe = new TcpClient(address.Host, address.Port);
            return address;
        }
        catch (SocketException)
        {
            return null;
        }
    }

    /// <summary>With no namespace given it acts in each that the folder has served, so that it misses no run. The server limits the wait.</summary>
    public override async Task<BlockOutcome> SetBlockedAsync(BlockScope scope, bool blocked, string? reason, TimeSpan timeout)
    {
        var namespaces = Namespace is null && AdminProtocol.NamespacesIn(stateDirectory) is [_, ..] known ? known : [Namespace ?? ""];
        var attempts = namespaces.Select(ns => SetBlockedAsync(ns, scope, blocked, reason)).ToList();
        await ((Task)Task.WhenAll(attempts)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // A block to lift need only have been in one of them.
        var isLifted = !blocked && attempts.Exists(attempt => attempt.IsCompletedSuccessfully);
        attempts.RemoveAll(attempt => isLifted && attempt.Exception?.InnerException?.Data[StatusKey] is HttpStatusCode.NotFound);
        var outcomes = await Task.WhenAll(attempts);
        return new BlockOutcome(outcomes.Sum(each => each.EnforcingPods), outcomes.Sum(each => each.Pods), outcomes.Max(each => each.ElapsedMs))
        {
            StillBlocked = outcomes.Select(each => each.StillBlocked).FirstOrDefault(why => why is not null),
        };
    }

    public override void Dispose()
    {
        _client.Dispose();
        Host?.Dispose();
    }

    public override string ToString() => Host is null ? $"the standalone Rein at {address.Authority}" : $"the state folder {stateDirectory}";

    protected override Task<HttpResponseMessage> TransmitAsync(HttpRequestMessage request, CancellationToken cancellationToken) =>
        _client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellationToken);

    private async Task<BlockOutcome> SetBlockedAsync(string ns, BlockScope scope, bool blocked, string? reason)
    {
        var status = blocked ? AgentView.Blocked : AgentView.Active;
        if (scope is not { Agent: not null, Connector: null, Run: null })
        {
            var change =
                new BlockChange(status, reason, scope.Connector, scope.Agent, All: (scope.Connector ?? scope.Run) is null) { RunId = scope.Run };
            var block = await CallAsync<BlockView>(HttpMethod.Put, "blocks", change, ("namespace", ns));
            return new BlockOutcome(block.Pods, block.Pods, block.EnforcedInMs);
        }

        var agent = await CallAsync<AgentView>(HttpMethod.Put, $"agents/{scope.Agent}", new AgentChange(status, reason), ("namespace", ns));
        return new BlockOutcome(agent.EnforcingPods, agent.Pods, agent.EnforcedInMs ?? 0)
        {
            StillBlocked = !blocked && agent.BlockedBy is { } policy ? $"{agent.Reason} (by {policy})".Trim() : null,
        };
    }
}
