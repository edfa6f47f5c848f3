using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Io.Capacity;

/// <summary>
/// Keeps the copies that rules make of large texts from filling the heap. In a full heap any allocation can fail, the runtime's own too,
/// and the process ends. So a call goes ahead only if its copies fit beside all that is in the heap, counted or not.
/// </summary>
/// <param name="size">How much of the heap may be filled.</param>
/// <param name="measureHeap">Gives the bytes in use. Its argument says whether to collect garbage first.</param>
internal sealed class CopyBudget(long size, Func<bool, long> measureHeap)
{
    /// <summary>A text is decoded, put in lowercase and redacted, each at two bytes for a character.</summary>
    private const int CopiedPerByte = 6;

    private readonly Allowance _reserved = new(size);

    public static CopyBudget Shared { get; } = new(MemoryShares.FillableBytes, MeasureHeap);

    /// <summary>Reserves room to work on a text of so many bytes.</summary>
    /// <exception cref="MemoryLimitException">There is none.</exception>
    public Reservation Reserve(long textBytes)
    {
        if (textBytes <= MemoryBudget.FreeBytes)
        {
            return default;
        }

        var bytes = textBytes * CopiedPerByte;
        var fits = _reserved.TryTake(bytes, spare: measureHeap(false)) || _reserved.TryTake(bytes, spare: measureHeap(true));
        return fits ? new Reservation(_reserved, bytes) : throw new MemoryLimitException();
    }

    private static long MeasureHeap(bool collect)
    {
        if (collect)
        {
            GC.Collect();
        }

        return GC.GetTotalMemory(forceFullCollection: false);
    }

    internal readonly struct Reservation(Allowance? from, long bytes) : IDisposable
    {
        public void Dispose() => from?.Return(bytes);
    }
}
