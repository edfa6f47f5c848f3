using Google.Protobuf.WellKnownTypes;
using Rein.Common.Approvals;
using Rein.Operator.Api;
using Rein.Operator.Ledger.Audit;
using Rein.Operator.Settings;
using Rein.Operator.Xds;
using Rein.Protos;

namespace Rein.Operator.Approvals;

/// <summary>Works out where a held call stands. It keeps nothing between looks, so any replica can take over the call.</summary>
internal sealed class ApprovalDesk(
    ApprovalStore store, ApprovalOpener opener, Distributor distributor, SigningKey key, ApprovalSettings settings, TimeProvider time)
{
    /// <summary>The sidecar uses a token at once. This is room for its clock to differ from ours.</summary>
    private static readonly TimeSpan TokenLifetime = TimeSpan.FromMinutes(1);

    /// <summary>Gives null if it lost a race, and should be asked again after the store's next change.</summary>
    public async Task<HoldUpdate?> LookAsync(SidecarIdentity sidecar, HoldRequest call, CancellationToken cancellationToken)
    {
        var agent = new ObjectKey(sidecar.Namespace, call.Agent);
        if ((settings.Unattended ?? distributor.Catalog.BlockOn(agent, call.Connector)) is { } obstacle)
        {
            return new HoldUpdate { Approval = call.Approval, Denied = obstacle, Blocked = ApprovalTerms.IsABlock(obstacle) };
        }

        var own = call.Approval.Length > 0 ? store.Find(agent with { Name = call.Approval }) : null;
        if (call.Approval.Length > 0 && own is null)
        {
            return new HoldUpdate { Approval = call.Approval, Denied = $"Approval '{call.Approval}' was deleted." };
        }

        // Of several identical calls only one gets to use an approval. The others need one of their own.
        if (own is null || (own.Status.UsedBy is { } user && user != call.Nonce))
        {
            own = opener.FindJoinable(agent, call);
        }

        if (own?.StateAt(time.GetUtcNow()) is null or ApprovalState.Pending && opener.FindStanding(agent, call) is { } standing)
        {
            await CloseAsCoveredAsync(own, standing, cancellationToken);
            return Grant(standing, call);
        }

        own ??= await opener.OpenAsync(agent, sidecar.ServiceAccount, call, cancellationToken);
        return own is null
            ? new HoldUpdate { Denied = $"The agent has {settings.MaxPending} calls waiting already, which is the most that it may." }
            : await FollowAsync(own, agent, call, cancellationToken);
    }

    private async Task<HoldUpdate?> FollowAsync(Approval approval, ObjectKey agent, HoldRequest call, CancellationToken cancellationToken)
    {
        var (name, spec, now) = (approval.Key.Name, approval.Spec, time.GetUtcNow());
        if (approval.Agent != agent || spec.Digest != call.Digest || !spec.IsAboutActionOf(call))
        {
            return new HoldUpdate { Denied = $"Approval '{name}' is for another call." };
        }

        switch (approval.StateAt(now))
        {
            case ApprovalState.Pending:
                return new HoldUpdate { Approval = name, PendingUntil = spec.ExpiresAt.ToUniversalTime().ToTimestamp() };
            case ApprovalState.Approved when approval.Status.UsedBy == call.Nonce || (approval.StandsUntil is not null && approval.IsOpenAt(now)):
                return Grant(approval, call);
            case ApprovalState.Approved when approval.IsOpenAt(now):
                var isOurs = await store.TryWriteAsync(approval, approval.Status with { UsedBy = call.Nonce }, cancellationToken);
                return isOurs ? Grant(approval, call) : null;
            case ApprovalState.Denied:
                return new HoldUpdate { Approval = name, Approver = spec.DecidedBy, Denied = $"A person denied it. {spec.Comment}".TrimEnd() };
            case ApprovalState.Cancelled:
                var reason = approval.Status.Cancellation;
                return new HoldUpdate { Approval = name, Denied = reason, Blocked = ApprovalTerms.IsABlock(reason) };
            default:
                return new HoldUpdate { Approval = name, Expired = $"Approval '{name}' expired before the call was let through." };
        }
    }

    private async Task CloseAsCoveredAsync(Approval? pending, Approval standing, CancellationToken cancellationToken)
    {
        if (pending is not null)
        {
            var status = pending.Status with { Cancellation = $"Approval '{standing.Key.Name}' covers it." };
            await store.TryWriteAsync(pending, status, cancellationToken);
        }
    }

    private HoldUpdate Grant(Approval approval, HoldRequest call)
    {
        var claims = new ApprovalToken(approval.Key.Name, approval.Spec.DecidedBy!).ClaimsFor(call, time.GetUtcNow() + TokenLifetime);
        return new HoldUpdate { Approval = approval.Key.Name, Token = key.Sign(ApprovalToken.Type, claims) };
    }
}
