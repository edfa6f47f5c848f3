using Rein.Sidecar.Io.Bodies;

namespace Rein.Unit.Tests.Fuzzing;

/// <summary>Gives its bytes in reads of random sizes, or with no <see cref="Random"/> as fast as they are taken. It drops what is written.</summary>
internal sealed class ChunkedStream(byte[] bytes, Random? random) : AsyncStream(Null)
{
    private readonly int _largest = random?.Pick(1, 3, 16, 200) ?? 0;
    private ReadOnlyMemory<byte> _rest = bytes;

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        var count = Math.Min(Math.Min(buffer.Length, _rest.Length), random?.Next(1, _largest + 1) ?? int.MaxValue);
        _rest[..count].CopyTo(buffer);
        _rest = _rest[count..];
        return ValueTask.FromResult(count);
    }
}
