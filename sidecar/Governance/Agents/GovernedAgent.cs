using System.Collections.Concurrent;
using Rein.Common.Runs;
using Rein.Policy;
using Rein.Sidecar.Core.Config;
using Rein.Sidecar.Core.Egress;

namespace Rein.Sidecar.Governance.Agents;

/// <summary>One agent's current snapshot and the flows that run under it.</summary>
internal sealed class GovernedAgent(string name)
{
    /// <summary>
    /// A cut flow's upstream call is cancelled at once. This bounds only the wait for it to unwind, which a client that
    /// has stopped reading could otherwise drag out.
    /// </summary>
    private static readonly TimeSpan UnwindLimit = TimeSpan.FromSeconds(1);

    /// <summary>Past this many, those that no call is using are forgotten. The ledger has their marks.</summary>
    private const int MaxNamedRuns = 1000;

    private readonly ConcurrentDictionary<Flow, bool> _flows = new();
    private readonly Dictionary<string, Run> _namedRuns = [];
    private readonly TaskCompletionSource _configured = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private AgentSnapshot _snapshot = AgentSnapshot.Empty;

    public string Name { get; } = name;

    /// <summary>Known where Rein starts the agent itself.</summary>
    public Folders? Folders { get; init; }

    /// <summary>Set while a run is recorded or evaluated.</summary>
    public Action<Observation>? Observer { get; init; }

    /// <summary>The run of each call that names none.</summary>
    public Run OwnRun { get; init; } = new(RunNames.New());

    public AgentSnapshot Snapshot => Volatile.Read(ref _snapshot);

    /// <summary>Completes once the agent has both its state and its config.</summary>
    public Task Configured => _configured.Task;

    public int OpenFlows => _flows.Count;

    /// <summary>An agent that no operator serves, for judging calls that are not being made.</summary>
    public static GovernedAgent Fixed(string name, AgentSnapshot snapshot) => new(name) { _snapshot = snapshot };

    public Run RunNamed(string id)
    {
        lock (_namedRuns)
        {
            if (_namedRuns.Count >= MaxNamedRuns + _flows.Count)
            {
                _namedRuns.Keys.Except(_flows.Keys.Select(flow => flow.Run.Id)).ToList().ForEach(idle => _namedRuns.Remove(idle));
            }

            return id == OwnRun.Id ? OwnRun : _namedRuns[id] = _namedRuns.GetValueOrDefault(id) ?? new Run(id) { IsNamed = true };
        }
    }

    public Flow Begin(Attempt attempt, Run? run = null)
    {
        // Listed before the snapshot is read: a block either finds the flow here or is in the snapshot that it reads.
        var flow = new Flow(this, attempt, run ?? OwnRun);
        _flows[flow] = true;
        Interlocked.MemoryBarrier();
        flow.Snapshot = Snapshot;
        return flow;
    }

    public void Forget(Flow flow) => _flows.TryRemove(flow, out _);

    /// <summary>Swaps the snapshot in, and returns once nothing that it forbids is running. Call it from one task only.</summary>
    public async Task ApplyAsync(AgentSnapshot snapshot)
    {
        Interlocked.Exchange(ref _snapshot, snapshot);

        var unwinding = Task.WhenAll(_flows.Keys.Where(flow => flow.CutUnlessAllowed(snapshot)).Select(flow => flow.Ended));
        await unwinding.WaitAsync(UnwindLimit).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        if (snapshot.IsComplete)
        {
            _configured.TrySetResult();
        }
    }
}
