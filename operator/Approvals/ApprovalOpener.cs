using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using Rein.Operator.Api;
using Rein.Operator.Settings;
using Rein.Operator.Xds;
using Rein.Protos;

namespace Rein.Operator.Approvals;

/// <summary>Finds the Approval that a held call belongs to, and creates one if there is none.</summary>
internal sealed class ApprovalOpener(ApprovalStore store, Distributor distributor, ApprovalSettings settings, TimeProvider time)
{
    private const int MaxNamePrefix = 40;

    private readonly ConcurrentDictionary<ObjectKey, SemaphoreSlim> _turns = new();

    /// <summary>A denial is joined too, so that retrying does not ask the same question again until it would have expired.</summary>
    public Approval? FindJoinable(ObjectKey agent, HoldRequest call)
    {
        var now = time.GetUtcNow();
        bool IsRefusing(Approval approval) => approval.StateAt(now) == ApprovalState.Denied && now.UtcDateTime < approval.Spec.ExpiresAt;
        return OfSameAction(agent, call)
            .FirstOrDefault(approval => approval.Spec.Digest == call.Digest && (approval.IsOpenAt(now) || IsRefusing(approval)));
    }

    /// <summary>An approval of this action for a time that has not run out.</summary>
    public Approval? FindStanding(ObjectKey agent, HoldRequest call) =>
        OfSameAction(agent, call).FirstOrDefault(approval => approval.StandsUntil is not null && approval.IsOpenAt(time.GetUtcNow()));

    /// <summary>Gives null if the agent has as many pending as it may.</summary>
    public async Task<Approval?> OpenAsync(ObjectKey agent, string? serviceAccount, HoldRequest call, CancellationToken cancellationToken)
    {
        // One at a time, or a burst of calls would all count the same pending ones.
        var turn = _turns.GetOrAdd(agent, _ => new SemaphoreSlim(1));
        await turn.WaitAsync(cancellationToken);
        try
        {
            if (FindJoinable(agent, call) is { } joined)
            {
                return joined;
            }

            var pending = store.All.Count(approval => approval.Agent == agent && approval.StateAt(time.GetUtcNow()) == ApprovalState.Pending);
            return pending < settings.MaxPending ? await CreateAsync(Describe(agent, serviceAccount, call), cancellationToken) : null;
        }
        finally
        {
            turn.Release();
        }
    }

    private IEnumerable<Approval> OfSameAction(ObjectKey agent, HoldRequest call) =>
        store.All.Where(approval => approval.Agent == agent && approval.Spec.IsAboutActionOf(call));

    private async Task<Approval> CreateAsync(Approval approval, CancellationToken cancellationToken)
    {
        // Not cancelled by a client that leaves, since the next call must be able to count this one.
        await store.CreateAsync(approval, CancellationToken.None);
        while (true)
        {
            var changed = store.NextChange;
            if (store.Find(approval.Key) is { } stored)
            {
                return stored;
            }

            await changed.WaitAsync(cancellationToken);
        }
    }

    private Approval Describe(ObjectKey agent, string? serviceAccount, HoldRequest call)
    {
        var now = time.GetUtcNow().UtcDateTime;
        var spec = new ApprovalSpec
        {
            Agent = agent.Name,
            ServiceAccount = serviceAccount,
            Connector = call.Connector,
            Operation = call.Operation,
            Params = call.Params,
            Policy = call.Policy,
            Rule = call.Rule,
            Message = call.Message.Length > 0 ? call.Message : null,
            Digest = call.Digest,
            PolicyVersion = call.PolicyVersion,
            RequestedAt = now,
            ExpiresAt = now + distributor.Catalog.TimeoutOf(agent, call.Policy),
        };
        return new Approval(FreeName(agent, call), spec, new ApprovalStatus());
    }

    /// <summary>It follows from the call, so that replicas which get the same one at once create one Approval between them.</summary>
    private ObjectKey FreeName(ObjectKey agent, HoldRequest call)
    {
        var prefix = agent.Name[..Math.Min(agent.Name.Length, MaxNamePrefix)].TrimEnd('.', '-');
        for (var attempt = 0; ; attempt++)
        {
            var hash = SHA256.HashData(Encoding.UTF8.GetBytes($"{call.Digest} {call.PolicyVersion} {call.Policy} {call.Rule} {attempt}"));
            var key = agent with { Name = $"{prefix}-{Convert.ToHexStringLower(hash, 0, 5)}" };
            if (store.Find(key) is null)
            {
                return key;
            }
        }
    }
}
