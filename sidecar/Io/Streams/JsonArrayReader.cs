namespace Rein.Sidecar.Io.Streams;

/// <summary>Reads a JSON array that arrives an object at a time, which is how Gemini streams unless it is asked for SSE.</summary>
internal sealed class JsonArrayReader(Stream source, int limit, bool isStrict) : EventReader(source, limit, isStrict)
{
    private int _position;
    private int _start;
    private int _depth;
    private bool _isInString;

    public override byte[] FrameEnding(IEnumerable<NewEvent> events, StreamEvent? last)
    {
        var items = events.SelectMany((next, index) => next.Data.Prepend((byte)(index == 0 && last is null ? '[' : ',')));
        return last is { IsLast: true } ? [] : [.. items, (byte)']'];
    }

    protected override StreamEvent? Take(ReadOnlySpan<byte> pending)
    {
        while (_position < pending.Length)
        {
            switch ((char)pending[_position++])
            {
                case '"':
                    _isInString = !_isInString;
                    break;

                case '\\' when _isInString:
                    _position++;
                    break;

                case '{' when !_isInString && _depth++ == 0:
                    _start = _position - 1;
                    break;

                case '}' when !_isInString && --_depth == 0:
                    var raw = pending[.._position].ToArray();
                    var item = new StreamEvent(raw, raw.AsMemory(_start)) { Head = raw.AsMemory(0, _start) };
                    Reset();
                    return item;
            }
        }

        if (!HasEnded)
        {
            return null;
        }

        // Anything here but the closing bracket is given as data, so that it is found not to be JSON.
        var rest = pending.ToArray();
        return new StreamEvent(rest, pending.Trim("[], \t\r\n"u8).IsEmpty ? default : rest) { IsLast = true };
    }

    protected override void Reset() => (_position, _start, _depth, _isInString) = (0, 0, 0, false);
}
