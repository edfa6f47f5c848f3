using Rein.Sidecar.Io.Capacity;

namespace Rein.Sidecar.Io.Bodies;

/// <summary>Puts bytes that were already read back in front of the rest of a stream.</summary>
internal sealed class PrefixedStream(ReadOnlyMemory<byte> prefix, Stream rest) : AsyncStream(rest)
{
    private ReadOnlyMemory<byte> _prefix = prefix;

    public int PrefixLeft => _prefix.Length;

    /// <summary>Takes the place of reading the prefix, and saves copying it.</summary>
    public async Task WritePrefixToAsync(Stream destination, CancellationToken cancellationToken)
    {
        await StageBatching.NextStage();
        await destination.WriteAsync(_prefix, cancellationToken);
        _prefix = default;
    }

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (_prefix.IsEmpty)
        {
            return Inner.ReadAsync(buffer, cancellationToken);
        }

        var count = Math.Min(buffer.Length, _prefix.Length);
        _prefix[..count].CopyTo(buffer);

        // An empty slice would keep a large array alive.
        _prefix = count < _prefix.Length ? _prefix[count..] : default;
        return ValueTask.FromResult(count);
    }
}
