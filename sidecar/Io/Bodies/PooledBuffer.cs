using System.Buffers;
using System.Numerics;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Io.Capacity;

namespace Rein.Sidecar.Io.Bodies;

/// <summary>
/// Bytes that grow in rented memory. Nothing that points into them may outlive the buffer or its next write.
/// Growing past the budget throws <see cref="MemoryLimitException"/>.
/// </summary>
internal sealed class PooledBuffer(MemoryBudget? budget = null) : IBufferWriter<byte>, IDisposable
{
    private const int ReadSize = 4096;

    /// <summary>The pool rounds up to a power of two and keeps what it is given, which wastes too much on larger arrays.</summary>
    private const int LargestPooled = 1024 * 1024;

    private readonly MemoryBudget _budget = budget ?? MemoryBudget.Shared;
    private MemoryBudget.Lease? _lease;
    private byte[] _array = [];

    public int Length { get; private set; }

    public ArraySegment<byte> Written => new(_array, 0, Length);

    public void Advance(int count) => Length += count;

    public Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;

    public Memory<byte> GetMemory(int sizeHint = 0)
    {
        var needed = Length + Math.Max(sizeHint, 1);
        if (needed > _array.Length)
        {
            // A little is to spare, since a closing bracket often follows.
            Resize(needed <= LargestPooled ? needed : Math.Max(needed + ReadSize, Length + (Length / 4)));
        }

        return _array.AsMemory(Length);
    }

    /// <summary>Grows once, to the size that is needed.</summary>
    public void Write(ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(GetSpan(bytes.Length));
        Length += bytes.Length;
    }

    /// <summary>Appends one read, and gives its size. Zero means that the stream has ended.</summary>
    public async ValueTask<int> ReadAsync(Stream source, CancellationToken cancellationToken)
    {
        var read = await source.ReadAsync(GetMemory(_array.Length > Length ? 1 : ReadSize), cancellationToken);
        Length += read;
        return read;
    }

    /// <summary>Appends the rest of a stream. False means that it stopped early, with more than the limit in hand.</summary>
    public async ValueTask<bool> TryReadToEndAsync(Stream source, int limit, CancellationToken cancellationToken)
    {
        while (Length <= limit)
        {
            if (await ReadAsync(source, cancellationToken) == 0)
            {
                return true;
            }
        }

        return false;
    }

    public void RemoveFirst(int count)
    {
        Written[count..].CopyTo(_array);
        Length -= count;

        // One large event must not cost a stream its size for as long as it lasts.
        if (_array.Length > MemoryBudget.FreeBytes && Length < ReadSize)
        {
            Resize(ReadSize);
        }
    }

    public void Dispose()
    {
        Release();
        _lease?.Dispose();
        (_lease, _array, Length) = (null, [], 0);
    }

    private void Resize(int size)
    {
        var isPooled = size <= LargestPooled;
        _budget.Hold(ref _lease, isPooled ? BitOperations.RoundUpToPowerOf2((uint)size) : size);
        var resized = isPooled ? ArrayPool<byte>.Shared.Rent(size) : GC.AllocateUninitializedArray<byte>(size);
        Written.CopyTo(resized);
        Release();
        _array = resized;
    }

    private void Release()
    {
        if (_array.Length is > 0 and <= LargestPooled)
        {
            ArrayPool<byte>.Shared.Return(_array);
        }
    }
}
