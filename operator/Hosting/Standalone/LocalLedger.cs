using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Ledger;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Ledger.Changes;

namespace Rein.Operator.Hosting.Standalone;

/// <summary>The ledger without a cluster. This process is the only replica, so it does the leader's chores.</summary>
internal sealed class LocalLedger(LedgerUpkeep upkeep) : BackgroundService
{
    public static void Add(IServiceCollection services, StandaloneOptions options)
    {
        // First, so that it stops last and its final checkpoint covers everything.
        services.AddHostedService<LocalLedger>();
        var directory = options.LedgerDirectory ?? options.StateDirectory;
        services.AddLedger(options.Ledger, directory);
        services.AddSingleton(SigningKey.LoadOrCreate(directory));
        services.AddSingleton<IAgentBlocker, LoopBlocker>();
    }

    public static IEnumerable<ResourceChange> Differences(Catalog before, Catalog after)
    {
        static IEnumerable<Resource> All(Catalog catalog) =>
            [.. catalog.Agents.All, .. catalog.Policies.All, .. catalog.Credentials.All, .. catalog.Packs.All];

        // An agent with no manifest exists all the same, so removing a blocked one's manifest unblocks it.
        Resource? In(Catalog catalog, ResourceKind kind, ObjectKey key, bool wasBlocked = false) =>
            wasBlocked ? catalog.FindAgent(key) : catalog.Find(kind, key);

        return from named in All(before).Concat(All(after)).Select(resource => (resource.Kind, resource.Key)).Distinct()
               let old = In(before, named.Kind, named.Key)
               let change = ResourceChange.Between(old, In(after, named.Kind, named.Key, old is Resource<AgentSpec> { Spec.Blocked: true }))
               where change is not null
               select change with { Uid = "" };
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        await upkeep.FinishAsync(cancellationToken);
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => upkeep.RunAsync(stoppingToken);

    private sealed class LoopBlocker(FileSource source) : IAgentBlocker
    {
        public Task BlockForLoopAsync(Resource<AgentSpec> agent, string reason, CancellationToken cancellationToken)
        {
            source.SetBlocked(agent.Key, blocked: true, reason, user: "rein");
            return Task.CompletedTask;
        }
    }
}
