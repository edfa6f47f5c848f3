using System.Data.Common;
using Dapper;
using Rein.Operator.Ledger.Storage;
using Rein.Protos;

namespace Rein.Operator.Ledger.Limits;

/// <summary>
/// The one authority on budgets. A counter holds the sum of all that its leases were granted and have not given back,
/// and nothing is granted that would take it past the limit. A sidecar that dies thus forfeits its lease, and never more.
/// </summary>
internal sealed class BudgetBook(ILedgerStore store, TimeProvider time)
{
    /// <summary>No lease gets more than this share of what is left to keep in hand, so little is stranded as a budget runs out.</summary>
    private const int SpareShare = 10;

    /// <summary>Sidecars renew several times as often.</summary>
    private static readonly TimeSpan LeaseLifetime = TimeSpan.FromMinutes(1);

    /// <summary>Raised on one replica, at a window's first refusal.</summary>
    public event Action<BudgetStanding>? Exhausted;

    /// <param name="leaseId">Unique among all sidecars.</param>
    /// <param name="budget">Null if the Policy no longer has it. The lease can then only be settled.</param>
    /// <param name="request">What the sidecar has spent, keeps and needs.</param>
    /// <param name="cancellationToken">Ends the wait for the store.</param>
    public async Task<LeaseResponse> RenewAsync(string leaseId, AgentBudget? budget, LeaseRequest request, CancellationToken cancellationToken)
    {
        var (response, exhausted) = await store.WriteAsync(connection => RenewAsync(connection, leaseId, budget, request), cancellationToken);
        if (exhausted is not null)
        {
            Exhausted?.Invoke(exhausted);
        }

        return response;
    }

    public Task<IReadOnlyList<BudgetStanding>> StandingsAsync(IEnumerable<AgentBudget> budgets, CancellationToken cancellationToken) =>
        store.ReadAsync<IReadOnlyList<BudgetStanding>>(
            async connection => await budgets
                .ToAsyncEnumerable()
                .Select((AgentBudget budget, CancellationToken _) => StandingAsync(connection, budget))
                .ToListAsync(),
            cancellationToken);

    private static Task<Lease?> FindAsync(DbConnection connection, string id) => connection.QuerySingleOrDefaultAsync<Lease>(
        "SELECT counter, window_ms AS WindowMs, sequence, granted FROM leases WHERE id = @id", new { id });

    private async Task<(LeaseResponse, BudgetStanding?)> RenewAsync(DbConnection connection, string id, AgentBudget? budget, LeaseRequest request)
    {
        var now = time.GetUtcNow();
        var window = budget?.WindowAt(now);
        var current = budget is null ? null : new Lease(budget.Counter, window!.Start.ToUnixTimeMilliseconds(), Sequence: 0, Granted: 0);
        if ((await FindAsync(connection, id) ?? current) is not { } lease)
        {
            return (new LeaseResponse { Retired = true }, null);
        }

        // The update locks the counter, so the lease is read again to be sure that it is the latest.
        var committed = await connection.ExecuteScalarAsync<long>(
            """
            INSERT INTO budgets VALUES (@Counter, @WindowMs, 0, 0)
            ON CONFLICT (counter, window_ms) DO UPDATE SET committed = budgets.committed RETURNING committed
            """,
            lease);
        lease = await FindAsync(connection, id) ?? lease;
        if (request.Sequence <= lease.Sequence)
        {
            return (new LeaseResponse(), null);
        }

        var isCurrent = (lease.Counter, lease.WindowMs) == (current?.Counter, current?.WindowMs);
        var free = isCurrent ? budget!.Limit - (committed - lease.Granted) - request.Kept : 0;
        var isMet = isCurrent && request.Need <= free;
        var spareLimit = Math.Max(0, free - request.Need) / SpareShare;
        var granted = request.Kept + (isMet ? request.Need + Math.Min(request.Spare, spareLimit) : 0);
        await SaveAsync(connection, id, lease, request, granted, now);

        var response = new LeaseResponse
        {
            Granted = granted,
            SpareLimit = spareLimit,
            Retired = !isCurrent,
            WindowRemainingMs = (long)Math.Ceiling((window?.End - now)?.TotalMilliseconds ?? 0),
        };
        if (isMet || !isCurrent || request.Need == 0)
        {
            return (response, null);
        }

        var standing = await StandingAsync(connection, budget!);
        (response.Refusal, response.Available) = (standing.ToString(), Math.Max(0, free));
        const string MarkFirst = "UPDATE budgets SET exhausted = 1 WHERE counter = @Counter AND window_ms = @WindowMs AND exhausted = 0";
        return (response, await connection.ExecuteAsync(MarkFirst, lease) > 0 ? standing : null);
    }

    private static Task<int> SaveAsync(DbConnection connection, string id, Lease lease, LeaseRequest request, long granted, DateTimeOffset now) =>
        connection.ExecuteAsync(
            """
            UPDATE budgets SET committed = committed + @change WHERE counter = @Counter AND window_ms = @WindowMs;
            INSERT INTO leases VALUES (@id, @Counter, @WindowMs, @Sequence, @granted, @Spent, @expires)
            ON CONFLICT (id) DO UPDATE SET
                sequence = excluded.sequence, granted = excluded.granted, spent = excluded.spent, expires_ms = excluded.expires_ms;
            """,
            new
            {
                id,
                lease.Counter,
                lease.WindowMs,
                request.Sequence,
                request.Spent,
                granted,
                change = granted - lease.Granted,
                expires = (now + LeaseLifetime).ToUnixTimeMilliseconds(),
            });

    private async ValueTask<BudgetStanding> StandingAsync(DbConnection connection, AgentBudget budget)
    {
        var now = time.GetUtcNow();
        var window = budget.WindowAt(now);
        var (committed, held) = await connection.QuerySingleOrDefaultAsync<(long, long)>(
            """
            SELECT committed, (
                SELECT CAST(COALESCE(SUM(granted - spent), 0) AS BIGINT) FROM leases
                WHERE counter = @counter AND window_ms = @start AND expires_ms > @now)
            FROM budgets WHERE counter = @counter AND window_ms = @start
            """,
            new { counter = budget.Counter, start = window.Start.ToUnixTimeMilliseconds(), now = now.ToUnixTimeMilliseconds() });
        return new BudgetStanding(budget, window, committed - held, held);
    }

    private sealed record Lease(string Counter, long WindowMs, long Sequence, long Granted);
}
