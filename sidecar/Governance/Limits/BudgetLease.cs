using Grpc.Core;
using Rein.Protos;
using Rein.Sidecar.Governance.Outside;

namespace Rein.Sidecar.Governance.Limits;

/// <summary>
/// This sidecar's share of one window of one budget. Calls reserve from it with no round trip, and only when it runs
/// short is the ledger asked for more. Every amount is a total over the lease's life.
/// </summary>
/// <param name="subject">Names the agent and the budget.</param>
/// <param name="ledger">The ledger.</param>
/// <param name="time">The clock.</param>
internal sealed class BudgetLease(LeaseRequest subject, ILedger ledger, TimeProvider time) : IDisposable
{
    /// <summary>How many more calls like the last one we ask to have in hand.</summary>
    private const int CallsAhead = 8;

    /// <summary>A busy agent's share grows at most this many times over from one round trip to the next.</summary>
    private const int MaxGrowth = 4;

    private const long MaxSpare = long.MaxValue / 1024;

    /// <summary>Calls wait while we borrow, so a busy agent asks for what it spends in this long.</summary>
    private static readonly TimeSpan TimeAhead = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan RefusalMemory = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan IdleReturn = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan IdleRetirement = TimeSpan.FromDays(1);

    private readonly Lock _lock = new();
    private readonly SemaphoreSlim _talking = new(1);
    private readonly string _id = Guid.NewGuid().ToString("N");

    private long _granted;
    private long _spent;
    private long _held;
    private long _sequence;
    private bool _isRetired;
    private long _lastUsed = time.GetTimestamp();
    private (long Spent, long At) _lastBorrowed;
    private Window? _window;

    /// <summary>What the ledger has on its books for us. Null after a request that may or may not have reached it.</summary>
    private Booking? _booked = new(0, 0, 0);

    /// <summary>Spares the ledger a round trip for each call of an agent that keeps trying.</summary>
    private Shortfall? _shortfall;

    /// <summary>After a refusal, the most that one call could have had.</summary>
    public long Available => _shortfall?.Available ?? 0;

    /// <summary>It takes no new calls. Those in flight still settle against it, in the window in which they began.</summary>
    public bool IsRetired => _isRetired || (_window is { } window && time.GetElapsedTime(window.At) >= window.Remaining);

    /// <summary>Nothing is left to use or to report.</summary>
    public bool IsClosed
    {
        get
        {
            lock (_lock)
            {
                return IsRetired && _held == 0 && (_booked?.Spent, _booked?.Granted) == (_spent, _spent);
            }
        }
    }

    /// <summary>Gives null once the amount is held, and otherwise says why not.</summary>
    public async ValueTask<string?> ReserveAsync(long amount, CancellationToken cancellationToken)
    {
        if (TryReserve(amount))
        {
            return null;
        }

        await _talking.WaitAsync(cancellationToken);
        try
        {
            return TryReserve(amount) ? null : RecentRefusal(amount) ?? await BorrowAsync(amount, cancellationToken);
        }
        finally
        {
            _talking.Release();
        }
    }

    /// <summary>Holds an amount whether or not it was granted. For a budget in audit mode.</summary>
    public void Overdraw(long amount)
    {
        lock (_lock)
        {
            _held += amount;
        }
    }

    public void Settle(long reserved, long cost)
    {
        lock (_lock)
        {
            _held -= reserved;
            _spent += cost;
            _shortfall = null;
        }
    }

    /// <summary>Tells the ledger what has changed, and gives back what is not being used.</summary>
    public async Task ReportAsync(bool isLast, CancellationToken cancellationToken)
    {
        await _talking.WaitAsync(cancellationToken);
        try
        {
            lock (_lock)
            {
                var idle = time.GetElapsedTime(_lastUsed);
                // Runs come and go, so theirs are not kept as long.
                _isRetired |= isLast || idle > (subject.Run.Length > 0 ? IdleReturn : IdleRetirement);
                KeepAtMost(IsRetired || idle > IdleReturn ? 0 : long.MaxValue);
            }

            await ReportIfDueAsync(cancellationToken);
        }
        finally
        {
            _talking.Release();
        }
    }

    public void Dispose() => _talking.Dispose();

    private bool TryReserve(long amount)
    {
        lock (_lock)
        {
            _lastUsed = time.GetTimestamp();
            var fits = !IsRetired && _spent + _held + amount <= _granted;
            _held += fits ? amount : 0;
            return fits;
        }
    }

    private string? RecentRefusal(long amount)
    {
        if (IsRetired)
        {
            return "Its window has just ended.";
        }

        return _shortfall is { } recent && amount >= recent.Need && time.GetElapsedTime(recent.At) < RefusalMemory ? recent.Why : null;
    }

    private async Task<string?> BorrowAsync(long amount, CancellationToken cancellationToken)
    {
        LeaseRequest request;
        lock (_lock)
        {
            // Held from now on, so that no other call takes the part of it that we have already.
            request = NextRequest();
            _held += amount;
            request.Need = Math.Max(0, _spent + _held - request.Kept);
            request.Spare = Math.Max(Math.Min(amount, MaxSpare) * CallsAhead, SpareAtRecentPace());
            _lastBorrowed = (_spent, time.GetTimestamp());
        }

        var response = await TryRenewAsync(request, cancellationToken);
        var why = response?.Refusal ?? "This pod has used up its share, and the ledger is out of reach.";
        lock (_lock)
        {
            if (response is { Retired: false } && (why.Length == 0 || _spent + _held <= _granted))
            {
                return null;
            }

            _held -= amount;
            cancellationToken.ThrowIfCancellationRequested();
            var available = response is { Retired: false } ? amount - request.Need + response.Available : 0;
            _shortfall = new Shortfall(why, response is null ? 0 : amount, available, time.GetTimestamp());
            KeepAtMost(response is null ? long.MaxValue : 0);
        }

        // What is too little for this call may, with the other pods' remainders, be enough for another.
        await (response is null ? Task.CompletedTask : ReportIfDueAsync(cancellationToken));
        return why;
    }

    private long SpareAtRecentPace() =>
        (long)(Math.Min(_spent - _lastBorrowed.Spent, MaxSpare) * Math.Min(MaxGrowth, TimeAhead / time.GetElapsedTime(_lastBorrowed.At)));

    private async Task ReportIfDueAsync(CancellationToken cancellationToken)
    {
        LeaseRequest request;
        lock (_lock)
        {
            var kept = Math.Max(_granted, _spent + _held);
            if (_booked is { } booked
                && (booked.Spent, booked.Granted) == (_spent, kept)
                && (kept == _spent || time.GetElapsedTime(booked.At) < Heartbeat))
            {
                return;
            }

            request = NextRequest();
        }

        await TryRenewAsync(request, cancellationToken);
    }

    private LeaseRequest NextRequest() =>
        new(subject) { LeaseId = _id, Sequence = ++_sequence, Spent = _spent, Kept = Math.Max(_granted, _spent + _held) };

    /// <summary>Gives null if the ledger did not answer. What we had stays usable, since the ledger never takes back what we keep.</summary>
    private async Task<LeaseResponse?> TryRenewAsync(LeaseRequest request, CancellationToken cancellationToken)
    {
        var sent = time.GetTimestamp();
        _booked = null;
        try
        {
            var response = await ledger.RenewAsync(request, cancellationToken);
            lock (_lock)
            {
                _granted = response.Granted;
                _booked = new Booking(request.Spent, Math.Max(response.Granted, request.Kept), sent);
                _isRetired |= response.Retired;
                _window = response.WindowRemainingMs > 0 ? new Window(sent, TimeSpan.FromMilliseconds(response.WindowRemainingMs)) : null;
                KeepAtMost(response.SpareLimit);
            }

            return response;
        }
        catch (RpcException)
        {
            return null;
        }
    }

    private void KeepAtMost(long spare) => _granted = Math.Min(_granted - _spent - _held, spare) + _spent + _held;

    private sealed record Window(long At, TimeSpan Remaining);

    private sealed record Booking(long Spent, long Granted, long At);

    private sealed record Shortfall(string Why, long Need, long Available, long At);
}
