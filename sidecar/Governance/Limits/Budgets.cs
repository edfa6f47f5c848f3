using System.Collections.Concurrent;
using Microsoft.Extensions.Hosting;
using Rein.Protos;
using Rein.Sidecar.Core.Config;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Outside;

namespace Rein.Sidecar.Governance.Limits;

/// <summary>An amount that is held in a lease for one call.</summary>
/// <param name="Lease">Where it is held. Null if it is not.</param>
/// <param name="Refusal">Why the budget does not cover it. In audit mode it is held all the same.</param>
/// <param name="Available">If it is not held, the most that could have been.</param>
internal readonly record struct Reservation(BudgetLease? Lease, string? Refusal, long Available = 0);

/// <summary>This sidecar's leases. They outlive configs, and are reported to the ledger each second and at the end.</summary>
internal sealed class Budgets(ILedger ledger, TimeProvider time) : BackgroundService
{
    private static readonly TimeSpan ReportInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LastChance = TimeSpan.FromSeconds(3);

    private readonly Lock _lock = new();
    private readonly Dictionary<(string Agent, string Run, string Owner, string Name, string Terms), BudgetLease> _current = [];
    private readonly ConcurrentDictionary<BudgetLease, bool> _open = new();

    public async ValueTask<Reservation> ReserveAsync(Inspection call, Limit<Budget> budget, long amount, CancellationToken cancellationToken)
    {
        var lease = LeaseFor(call, budget);
        var refusal = await lease.ReserveAsync(amount, cancellationToken);
        if (refusal is not null && lease.IsRetired)
        {
            lease = LeaseFor(call, budget);
            refusal = await lease.ReserveAsync(amount, cancellationToken);
        }

        if (refusal is not null && !budget.Policy.Audit)
        {
            return new Reservation(null, refusal is "" ? "The ledger does not know it yet." : refusal, lease.Available);
        }

        lease.Overdraw(refusal is null ? 0 : amount);
        return new Reservation(lease, refusal);
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(CancellationToken.None);
        using var patience = new CancellationTokenSource(LastChance);
        await ReportAsync(isLast: true, patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(ReportInterval, time);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            await ReportAsync(isLast: false, stoppingToken);
        }
    }

    private BudgetLease LeaseFor(Inspection call, Limit<Budget> budget)
    {
        var (agent, run) = (call.Agent.Name, budget.Terms.PerRun ? call.Run.Id : "");
        var key = (agent, run, budget.Owner, budget.Terms.Name, budget.Terms.Terms);
        lock (_lock)
        {
            if (!_current.TryGetValue(key, out var lease) || lease.IsRetired)
            {
                var subject = new LeaseRequest { Agent = agent, Run = run, Policy = budget.Reference, Budget = budget.Terms.Name };
                lease = _current[key] = new BudgetLease(subject, ledger, time);
                _open[lease] = true;
            }

            return lease;
        }
    }

    private async Task ReportAsync(bool isLast, CancellationToken cancellationToken)
    {
        await Task.WhenAll(_open.Keys.Select(lease => lease.ReportAsync(isLast, cancellationToken)));
        lock (_lock)
        {
            foreach (var closed in _open.Keys.Where(lease => lease.IsClosed))
            {
                _open.TryRemove(closed, out _);
            }

            foreach (var key in _current.Where(entry => entry.Value.IsRetired).Select(entry => entry.Key).ToList())
            {
                _current.Remove(key);
            }
        }
    }
}
