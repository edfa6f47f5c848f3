using System.Buffers;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Proxy.Injection;

/// <summary>
/// Overwrites an echoed key with asterisks as a response streams through. The length stays the same, so Content-Length
/// and gRPC and WebSocket frames stay valid. Bytes wait only while they could be the start of the key.
/// </summary>
/// <param name="inner">The upstream's body, or its side of an upgraded connection.</param>
/// <param name="spellings">The byte sequences to mask.</param>
/// <param name="interactive">
/// Set where a message may end in any byte and the next may not come until the client answers. A few bytes that merely
/// look like the start of the key then go out at once, and the rest is masked if they turn out to be.
/// </param>
internal sealed class KeyMaskingStream(Stream inner, byte[][] spellings, bool interactive) : AsyncStream(inner)
{
    /// <summary>An open stream holds its buffer, and most reads are of one event. The buffer grows for a body that fills it.</summary>
    private const int FirstChunkSize = 1024;

    private const int LargestChunkSize = 32 * 1024;
    private const int LongestHarmlessPrefix = 7;

    private readonly int _harmless = interactive ? Math.Min(LongestHarmlessPrefix, spellings.Min(spelling => spelling.Length) / 4) : 0;

    // The buffer holds [sent, kept for matching | ready to send | held back].
    private byte[] _buffer = ArrayPool<byte>.Shared.Rent(FirstChunkSize + spellings.Max(spelling => spelling.Length));
    private int _sent;
    private int _ready;
    private int _filled;
    private int _partial;
    private bool _ended;

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        while (_sent == _ready && !_ended)
        {
            await FillAsync(cancellationToken);
        }

        var count = Math.Min(buffer.Length, _ready - _sent);
        _buffer.AsSpan(_sent, count).CopyTo(buffer.Span);
        _sent += count;

        // Returned only at the end of the body. On dispose, a read might still be writing into it.
        if (_ended && _sent == _ready && _buffer.Length > 0)
        {
            ArrayPool<byte>.Shared.Return(_buffer, clearArray: true);
            _buffer = [];
            _sent = _ready = 0;
        }

        return count;
    }

    private async ValueTask FillAsync(CancellationToken cancellationToken)
    {
        var dropped = _filled - _partial;
        var next = _filled == _buffer.Length && _filled < LargestChunkSize ? ArrayPool<byte>.Shared.Rent(_filled * 4) : _buffer;
        _buffer.AsSpan(dropped, _partial).CopyTo(next);
        if (next != _buffer)
        {
            ArrayPool<byte>.Shared.Return(_buffer, clearArray: true);
            _buffer = next;
        }

        _sent -= dropped;
        _ready = _sent;
        _filled = _partial;

        var read = await Inner.ReadAsync(_buffer.AsMemory(_filled), cancellationToken);
        _filled += read;
        _ended = read == 0;

        var window = _buffer.AsSpan(0, _filled);
        Mask(window);
        _partial = _ended ? 0 : LongestPartialMatch(window);
        _ready = _partial <= _harmless ? _filled : Math.Max(_sent, _filled - _partial);
    }

    private void Mask(Span<byte> window)
    {
        foreach (var spelling in spellings)
        {
            var rest = window;
            while (rest.IndexOf(spelling) is >= 0 and var index)
            {
                rest.Slice(index, spelling.Length).Fill((byte)'*');
                rest = rest[(index + spelling.Length)..];
            }
        }
    }

    private int LongestPartialMatch(ReadOnlySpan<byte> window)
    {
        var longest = 0;
        foreach (var spelling in spellings)
        {
            for (var length = Math.Min(spelling.Length - 1, window.Length); length > longest; length--)
            {
                if (window[^length] == spelling[0] && window.EndsWith(spelling.AsSpan(0, length)))
                {
                    longest = length;
                }
            }
        }

        return longest;
    }
}
