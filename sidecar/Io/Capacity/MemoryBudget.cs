using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Io.Capacity;

/// <summary>Bounds what all calls together hold in memory.</summary>
internal sealed class MemoryBudget(long size)
{
    /// <summary>Up to this much is not counted, so an ordinary call never touches the budget. The limit on requests bounds it.</summary>
    public const int FreeBytes = 16 * 1024;

    /// <summary>A holder of more must leave an eighth of the budget to the smaller ones.</summary>
    public const int LargeBytes = 1024 * 1024;

    private readonly Allowance _bytes = new(size);

    /// <summary>There is one for the process, as there is one heap.</summary>
    public static MemoryBudget Shared { get; } = new(MemoryShares.BufferedBytes);

    public long Held => _bytes.Taken;

    /// <summary>Makes a holder's lease cover so many bytes in all. The lease is null until there is something to count.</summary>
    /// <exception cref="MemoryLimitException">They do not fit. The lease is as it was.</exception>
    public void Hold(ref Lease? lease, long bytes)
    {
        if (bytes > FreeBytes || lease is not null)
        {
            (lease ??= new Lease(_bytes)).Resize(bytes > FreeBytes ? bytes : 0);
        }
    }

    internal sealed class Lease(Allowance budget) : IDisposable
    {
        private long _bytes;

        /// <summary>A holder that an exception left undisposed must not shrink the budget for good.</summary>
        ~Lease() => Resize(0);

        public void Resize(long bytes)
        {
            if (bytes <= _bytes)
            {
                budget.Return(_bytes - bytes);
            }
            else if (!budget.TryTake(bytes - _bytes, spare: bytes > LargeBytes ? budget.Size / 8 : 0))
            {
                throw new MemoryLimitException();
            }

            _bytes = bytes;
        }

        public void Dispose()
        {
            Resize(0);
            GC.SuppressFinalize(this);
        }
    }
}
