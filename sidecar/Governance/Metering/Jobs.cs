using Microsoft.Extensions.Hosting;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Records;

namespace Rein.Sidecar.Governance.Metering;

/// <summary>
/// Work that a provider has accepted and does later, such as a background response or a batch. Its hold on budgets stays until a reply
/// gives its usage. If none does in time, or the sidecar stops, it is charged all that was held. Either way it is charged once.
/// </summary>
internal sealed class Jobs(Recorder recorder, TimeProvider time) : BackgroundService
{
    public static readonly TimeSpan ResponsePatience = TimeSpan.FromHours(1);

    /// <summary>Providers take up to a day for a batch.</summary>
    public static readonly TimeSpan BatchPatience = TimeSpan.FromHours(26);

    private const int Capacity = 512;

    private readonly OrderedDictionary<(string Agent, string Connector, string Id), Job> _open = [];

    /// <param name="call">The call that started it, which is not to be settled otherwise.</param>
    /// <param name="attempt">Its request, for the record.</param>
    /// <param name="patience">How long to wait for its usage.</param>
    public void Start(MeteredCall call, Attempt attempt, TimeSpan patience)
    {
        lock (_open)
        {
            var job = new Job(call, attempt, time.GetUtcNow() + patience);
            if (call.Tally.JobId is not { } id || !_open.TryAdd(KeyOf(call.Inspection, id), job))
            {
                call.SettleLater(usage: null);
            }
        }

        GiveUp((_, position) => position < _open.Count - Capacity);
    }

    /// <summary>Charges a job to the request whose reply has told of its end. Later ones, and those about other jobs, cost nothing.</summary>
    /// <param name="poll">That request.</param>
    /// <param name="id">The job.</param>
    /// <param name="usage">Null if the reply did not give it.</param>
    public void Finish(Inspection poll, string id, Usage? usage)
    {
        Job? job;
        lock (_open)
        {
            _open.Remove(KeyOf(poll, id), out job);
        }

        if (job?.Call is { Inspection: var start } call)
        {
            call.SettleLater(usage is { Tier: null } ? usage with { Tier = start.Model!.Extras?.Tier } : usage);
            poll.NoteModel(start.Model!);
            poll.NoteSpending(start.Usage!, start.CostUsd, start.IsCostEstimated);
        }
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(CancellationToken.None);
        GiveUp((_, _) => true);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromMinutes(1), time);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            GiveUp((job, _) => job.Deadline <= time.GetUtcNow());
        }
    }

    private static (string, string, string) KeyOf(Inspection inspection, string id) => (inspection.Agent.Name, inspection.Connector, id);

    private void GiveUp(Func<Job, int, bool> isDue)
    {
        lock (_open)
        {
            foreach (var (key, job) in _open.Where((entry, position) => isDue(entry.Value, position)).ToList())
            {
                _open.Remove(key);
                job.Call.SettleLater(usage: null);
                recorder.Call(job.Call.Inspection, job.Attempt, verdict: null, credential: null, recorder.Start());
            }
        }
    }

    private sealed record Job(MeteredCall Call, Attempt Attempt, DateTimeOffset Deadline);
}
