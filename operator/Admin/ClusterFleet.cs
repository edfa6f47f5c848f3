using System.Net;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Holds;
using Rein.Operator.Kube;
using Rein.Operator.Ledger.Changes;
using Rein.Operator.Pods;
using Rein.Operator.Status;
using Rein.Operator.Views;
using Rein.Operator.Xds;

namespace Rein.Operator.Admin;

internal sealed class ClusterFleet(KubeApi api, Distributor distributor, Census census, PodIndex pods, ChangeAuthors authors, TimeProvider time)
    : IFleet
{
    private static readonly TimeSpan WatchLag = TimeSpan.FromSeconds(10);

    public string DefaultNamespace => "default";

    public IEnumerable<ObjectKey> Agents => distributor.Catalog.Agents.All.Select(agent => agent.Key);

    public IReadOnlyList<PodView> PodsOf(Catalog catalog, ObjectKey agent) =>
        [.. census.Of(catalog, agent).Select(pod => PodView.Of(pod.Pod.Key.Name, pod.Standing))];

    public IEnumerable<string> ServiceAccountsOf(ObjectKey agent) =>
        pods.OfAgent(agent)
            .Select(pod => pod.ServiceAccount)
            .Append(distributor.Catalog.Agents.Find(agent)?.Spec.ServiceAccountName)
            .OfType<string>();

    public async Task SetBlockedAsync(string ns, BlockScope scope, bool blocked, string? reason, string user, CancellationToken cancellationToken)
    {
        // An operator that could write Policies could also write allows, so it is not given that right.
        if (scope.PolicyName is not null)
        {
            throw AdminError.BadRequest("In a cluster this block is a Policy, which the operator may not write. Use rein block, or kubectl.");
        }

        var agent = new ObjectKey(ns, scope.Agent!);
        reason = blocked ? reason : null;
        if (distributor.Catalog.Agents.Find(agent) is { } current && (current.Spec.Blocked, current.Spec.Reason) != (blocked, reason))
        {
            authors.ActFor(current, user);
        }

        try
        {
            var written = await new AgentSwitch(api).SetAsync(agent, blocked, reason, user, CancellationToken.None);
            await CatchUpAsync(ObjectMeta.Of(written), cancellationToken);
        }
        catch (HttpRequestException error) when (error.StatusCode == HttpStatusCode.NotFound)
        {
            throw AdminError.NotFound($"No agent is named '{agent.Name}' in namespace '{ns}'.");
        }
    }

    /// <summary>Until the watch brings the write, every pod would seem to enforce the current config.</summary>
    private async Task CatchUpAsync(ObjectMeta written, CancellationToken cancellationToken)
    {
        var seen = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        void Check(ChangeScope scope = default)
        {
            if (distributor.Catalog.Agents.Find(written.Key)?.Meta is { } meta && meta.Uid == written.Uid && meta.Generation >= written.Generation)
            {
                seen.TrySetResult();
            }
        }

        distributor.Changed += Check;
        Check();
        await seen.Task.WaitAsync(WatchLag, time, cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        distributor.Changed -= Check;
        if (!seen.Task.IsCompleted)
        {
            throw AdminError.NotEnforced("The change is saved, but this replica's watch has not delivered it.");
        }
    }
}
