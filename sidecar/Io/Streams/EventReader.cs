using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Io.Streams;

/// <summary>Splits a stream into events whose raw bytes add up to it. How the stream was split into reads makes no difference.</summary>
/// <param name="source">The decoded stream.</param>
/// <param name="limit">The size of the largest event.</param>
/// <param name="isStrict">Whether a larger event is an error. If not, it comes in pieces that have no data.</param>
internal abstract class EventReader(Stream source, int limit, bool isStrict) : IDisposable
{
    private readonly PooledBuffer _buffer = new();
    private int _taken;

    protected bool HasEnded { get; private set; }

    /// <summary>Gives null at the end of the stream.</summary>
    /// <exception cref="InvalidDataException">An event is too large, or the compression is corrupt.</exception>
    public async ValueTask<StreamEvent?> ReadAsync(CancellationToken cancellationToken)
    {
        while (true)
        {
            var next = _taken < _buffer.Length ? Take(_buffer.Written[_taken..]) : null;
            if (isStrict && (next?.Raw.Length ?? _buffer.Length - _taken) > limit)
            {
                throw new InvalidDataException(BufferedBody.TooLarge(limit));
            }

            next ??= _buffer.Length - _taken > limit ? Abandon() : null;
            if (next is not null || HasEnded)
            {
                _taken += next?.Raw.Length ?? 0;
                return next;
            }

            await FillAsync(cancellationToken);
        }
    }

    /// <summary>Frames Rein's last events so that they can follow what was sent.</summary>
    /// <param name="events">The events.</param>
    /// <param name="last">The latest event that was sent, if any was.</param>
    public abstract byte[] FrameEnding(IEnumerable<NewEvent> events, StreamEvent? last);

    public void Dispose() => _buffer.Dispose();

    /// <summary>Gives the event at the start of the bytes, or null until there are more. Once the stream has ended, it gives one.</summary>
    protected abstract StreamEvent? Take(ReadOnlySpan<byte> pending);

    /// <summary>Forgets the event that is being read.</summary>
    protected abstract void Reset();

    private StreamEvent Abandon()
    {
        Reset();
        return new StreamEvent(_buffer.Written[_taken..].ToArray(), default);
    }

    private async ValueTask FillAsync(CancellationToken cancellationToken)
    {
        if (_taken > 0)
        {
            _buffer.RemoveFirst(_taken);
            _taken = 0;
        }

        try
        {
            HasEnded = await _buffer.ReadAsync(source, cancellationToken) == 0;
        }
        catch (Exception error) when (ContentCodings.IsCorruption(error))
        {
            throw new InvalidDataException(ContentCodings.Corrupt);
        }
    }
}
