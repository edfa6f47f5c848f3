namespace Rein.Sidecar.Io.Capacity;

/// <summary>An amount that many callers share. Nobody waits for it.</summary>
internal sealed class Allowance(long size)
{
    private long _taken;

    public long Size => size;

    public long Taken => Volatile.Read(ref _taken);

    /// <summary>Takes the amount, unless less than <paramref name="spare"/> would be left.</summary>
    public bool TryTake(long amount, long spare = 0)
    {
        for (var taken = Taken; taken + amount + spare <= size; taken = Taken)
        {
            if (Interlocked.CompareExchange(ref _taken, taken + amount, taken) == taken)
            {
                return true;
            }
        }

        return false;
    }

    public void Return(long amount) => Interlocked.Add(ref _taken, -amount);
}
