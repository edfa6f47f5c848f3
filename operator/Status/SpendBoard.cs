using System.Collections.Immutable;
using Rein.Common;
using Rein.Operator.Api;
using Rein.Operator.Kube;
using Rein.Operator.Ledger.Reports;
using Rein.Operator.Ledger.Storage;

namespace Rein.Operator.Status;

/// <summary>Today's spend for Agents' status. Status reads only this copy, so a ledger that is down never delays the proof of a block.</summary>
internal sealed class SpendBoard(UsageQueries usage, TimeProvider time) : ILeaderDuty
{
    /// <summary>With the interval, this caps the writes that spend can cause at five a second, however many agents are busy.</summary>
    private const int MaxChangesPerRefresh = 75;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(15);
    private static readonly string Nothing = Money.Format(0);

    private readonly Dictionary<ObjectKey, long> _lastShown = [];
    private volatile ImmutableDictionary<ObjectKey, string>? _shown;

    public event Action<ObjectKey>? Changed;

    /// <summary>Raised when the first figures of a term are there.</summary>
    public event Action? Loaded;

    /// <summary>Null until the ledger has answered.</summary>
    public string? SpendOf(ObjectKey agent) => _shown?.GetValueOrDefault(agent, Nothing);

    public async Task RunAsync(CancellationToken term)
    {
        _shown = null;
        using var timer = new PeriodicTimer(Interval, time);
        do
        {
            try
            {
                await RefreshAsync(term);
            }
            catch (Exception error) when (ILedgerStore.IsFailure(error))
            {
                // The last figures stay, and the ledger's own log says what is wrong.
            }
        }
        while (await timer.WaitForNextTickAsync(term));
    }

    public async Task RefreshAsync(CancellationToken cancellationToken)
    {
        var rows = await usage.TodayAsync(time.GetUtcNow(), cancellationToken);
        var today = rows.ToImmutableDictionary(row => new ObjectKey(row.Namespace, row.Agent), row => row.CostText);
        if (_shown is not { } shown)
        {
            _shown = today;
            Loaded?.Invoke();
            return;
        }

        // Those that have waited longest go first.
        var changed = today.Keys.Union(shown.Keys)
            .Where(agent => today.GetValueOrDefault(agent, Nothing) != shown.GetValueOrDefault(agent, Nothing))
            .OrderBy(agent => _lastShown.GetValueOrDefault(agent))
            .Take(MaxChangesPerRefresh)
            .ToList();
        _shown = shown.RemoveRange(changed).SetItems(today.IntersectBy(changed, entry => entry.Key));

        foreach (var agent in changed)
        {
            _lastShown[agent] = time.GetTimestamp();
            Changed?.Invoke(agent);
        }
    }
}
