using System.Collections.Concurrent;

namespace Rein.Sidecar.Governance.Records;

/// <summary>Counts records by verdict and reason. Both come from short fixed lists, so nothing that an agent sends becomes a label.</summary>
internal sealed class TrafficCounters
{
    private readonly ConcurrentDictionary<(string Verdict, string Reason), Tally> _tallies = new();

    public IEnumerable<(string Verdict, string Reason, long Count, double Seconds)> All =>
        from entry in _tallies
        orderby entry.Key.Verdict, entry.Key.Reason
        select (entry.Key.Verdict, entry.Key.Reason, entry.Value.Count, entry.Value.Seconds);

    public void Add(string verdict, string? reason, double milliseconds) =>
        _tallies.GetOrAdd((verdict, reason ?? ""), _ => new Tally()).Add(milliseconds);

    private sealed class Tally
    {
        private long _count;
        private long _microseconds;

        public long Count => Volatile.Read(ref _count);

        public double Seconds => Volatile.Read(ref _microseconds) / 1e6;

        public void Add(double milliseconds)
        {
            Interlocked.Increment(ref _count);
            Interlocked.Add(ref _microseconds, (long)(milliseconds * 1000));
        }
    }
}
