using System.Net;
using Rein.Protos;
using Rein.Sidecar.Core.Config;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Governance.Agents;

/// <summary>A request or tunnel in flight. Every new snapshot judges it again, and cuts it if it is no longer allowed.</summary>
internal sealed class Flow(GovernedAgent agent, Attempt attempt, Run run) : IDisposable
{
    // Never disposed, because a cut may race with the end of the flow. It holds no timer or handle.
    private readonly CancellationTokenSource _cut = new();
    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private IReadOnlyList<IPAddress> _addresses = [];
    private Attempt _attempt = attempt;
    private Refusal? _cutBy;

    public Run Run => run;

    public Attempt Attempt => Volatile.Read(ref _attempt);

    /// <summary>The snapshot under which the flow began.</summary>
    public AgentSnapshot Snapshot { get; set; } = AgentSnapshot.Empty;

    /// <summary>The upstream addresses that the flow may use.</summary>
    public IReadOnlyList<IPAddress> Addresses => Volatile.Read(ref _addresses);

    public CancellationToken Cut => _cut.Token;

    public Refusal? CutBy => Volatile.Read(ref _cutBy);

    public Task Ended => _ended.Task;

    /// <summary>Records the flow's addresses. Gives a refusal if a snapshot that came meanwhile denies them.</summary>
    public Refusal? Use(IReadOnlyList<IPAddress> addresses)
    {
        Interlocked.Exchange(ref _addresses, addresses);
        var latest = agent.Snapshot;
        return ReferenceEquals(latest, Snapshot) ? null : Judge(latest);
    }

    /// <summary>Records what the request turned out to do, and judges it again.</summary>
    public Refusal? Narrow(string action)
    {
        Interlocked.Exchange(ref _attempt, _attempt with { Action = action });
        return Judge(agent.Snapshot);
    }

    /// <summary>Cuts the flow if the snapshot does not allow it, and says whether it did.</summary>
    public bool CutUnlessAllowed(AgentSnapshot snapshot)
    {
        if (Judge(snapshot) is not { } refusal)
        {
            return false;
        }

        Interlocked.CompareExchange(ref _cutBy, refusal, null);
        _ = _cut.CancelAsync();
        return true;
    }

    public void Dispose()
    {
        agent.Forget(this);
        _ended.TrySetResult();
    }

    private Refusal? Judge(AgentSnapshot snapshot)
    {
        var verdict = snapshot.Judge(Attempt, run.Id);
        if (verdict is not Permit permit)
        {
            return (Refusal)verdict;
        }

        if (Attempt.Transport != Transport.Http && snapshot.MustInspect(Attempt.Destination))
        {
            return new Refusal(Reasons.EgressDenied, $"Traffic to {Attempt.Destination} must now be inspected.");
        }

        foreach (var address in Addresses)
        {
            if (snapshot.Config.Egress.JudgeAddress(Attempt, permit, address) is { } refusal)
            {
                return refusal;
            }
        }

        return null;
    }
}
