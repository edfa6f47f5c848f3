using System.Threading.Channels;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Kube;
using Rein.Operator.Xds;

namespace Rein.Operator.Notifications;

/// <summary>Announces each kill switch that goes on or off while this replica leads, however it was flipped.</summary>
internal sealed class BlockAnnouncer(Distributor distributor, Notifier notifier, NotificationSettings settings) : ILeaderDuty
{
    public async Task RunAsync(CancellationToken term)
    {
        // Every catalog is kept, so that a block which is lifted at once is still heard of.
        var catalogs = Channel.CreateUnbounded<Catalog>();
        void OnCatalog(ChangeScope scope) => catalogs.Writer.TryWrite(distributor.Catalog);

        await distributor.Synced.WaitAsync(term);
        var known = BlocksIn(distributor.Catalog);
        distributor.Changed += settings is { Webhook: null, Slack: null } ? null : OnCatalog;
        try
        {
            await foreach (var catalog in catalogs.Reader.ReadAllAsync(term))
            {
                var current = BlocksIn(catalog);
                Announce(current, except: known, isLifted: false);
                Announce(known, except: current, isLifted: true);
                known = current;
            }
        }
        finally
        {
            distributor.Changed -= OnCatalog;
        }
    }

    private static List<BlockInForce> BlocksIn(Catalog catalog) =>
    [
        .. catalog.Agents.All.Where(agent => agent.Spec.Blocked).Select(agent => Describe(agent, null, agent.Spec.Reason)),
        .. from policy in catalog.Policies.All
           let block = policy.Spec.Block
           where block is not null
           from connector in block.All ? [null] : block.Connectors.ToArray<string?>()
           select Describe(policy, connector, block.Reason),
        .. from policy in catalog.Policies.All
           from run in policy.Spec.Block is { All: false, Runs: { } runs } ? runs : []
           select Describe(policy, null, policy.Spec.Block!.Reason) with { Run = run },
    ];

    private static BlockInForce Describe(Resource resource, string? connector, string? reason) =>
        new(resource.Kind.Name, resource.Kind.Namespaced ? resource.Meta.Namespace : null, resource.Meta.Name, connector, reason);

    private void Announce(List<BlockInForce> blocks, List<BlockInForce> except, bool isLifted)
    {
        static BlockInForce Identity(BlockInForce block) => block with { Reason = null };
        foreach (var block in blocks.ExceptBy(except.Select(Identity), Identity))
        {
            notifier.Announce(Announcements.Of(block, isLifted));
        }
    }
}
