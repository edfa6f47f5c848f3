using System.Buffers;
using System.Text;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Io.Streams;

/// <summary>
/// Reads server-sent events: all of the standard, and what compatible servers make of it, such as JSON on bare lines or with no
/// blank line between events. The runtime's SseParser drops comments and the original bytes, both of which must be relayed.
/// </summary>
internal sealed class SseReader(Stream source, int limit, bool isStrict) : EventReader(source, limit, isStrict)
{
    private Range _firstData;
    private int _dataLines;
    private bool _hasFields;
    private string? _name;
    private int _position;
    private int _searched;
    private bool _lastBreakWasCr;
    private bool _lineFeedMayFollow;

    public override byte[] FrameEnding(IEnumerable<NewEvent> events, StreamEvent? last)
    {
        // A client would otherwise take our first line as part of an event that the server left open.
        var isOpen = last is not null && last.Raw.Span is var raw
            && !(raw.EndsWith("\n\n"u8) || raw.EndsWith("\r\r"u8) || raw.EndsWith("\n\r\n"u8));
        return [.. isOpen ? "\n\n"u8 : [], .. events.SelectMany(Frame)];
    }

    public static byte[] Frame(NewEvent next) =>
        [.. Encoding.UTF8.GetBytes(next.Name is null ? "data: " : $"event: {next.Name}\ndata: "), .. next.Data, .. "\n\n"u8];

    protected override StreamEvent? Take(ReadOnlySpan<byte> pending)
    {
        if (_lineFeedMayFollow)
        {
            _position = _searched = pending[0] == '\n' ? 1 : 0;
            _lineFeedMayFollow = false;
        }

        while (_position < pending.Length || !HasEnded)
        {
            if (FindLine(pending) is not var (line, next))
            {
                return null;
            }

            var text = pending[line];
            var data = DataIn(text, line);
            if (data is not null && _dataLines == 1 && pending[_firstData] is [(byte)'{', ..] first && JsonBody.IsWellFormed(first))
            {
                break;
            }

            _position = _searched = next;
            if (text.IsEmpty || (text[0] == ':' && !_hasFields))
            {
                break;
            }

            _hasFields = true;
            if (data is { } place && _dataLines++ == 0)
            {
                _firstData = place;
            }

            _name = text.StartsWith("event:"u8) ? Encoding.UTF8.GetString(text["event:".Length..]).Trim() : _name;
        }

        return Finish(pending[.._position].ToArray());
    }

    protected override void Reset() => (_name, _position, _searched, _dataLines, _hasFields) = (null, 0, 0, 0, false);

    private static Range? DataIn(ReadOnlySpan<byte> text, Range line) => text switch
    {
        _ when text.StartsWith("data: "u8) => (line.Start.Value + "data: ".Length)..line.End,
        _ when text.StartsWith("data:"u8) => (line.Start.Value + "data:".Length)..line.End,
        _ when text.SequenceEqual("data"u8) => line.End..line.End,
        [(byte)'{', ..] => line,
        _ => null,
    };

    /// <summary>The next line without its break, and where the one after it starts.</summary>
    private (Range Line, int Next)? FindLine(ReadOnlySpan<byte> pending)
    {
        var start = _position + (pending[_position..].StartsWith(Encoding.UTF8.Preamble) ? Encoding.UTF8.Preamble.Length : 0);
        var end = pending[_searched..].IndexOfAny("\r\n"u8) is >= 0 and var distance ? _searched + distance : pending.Length;
        _searched = end;
        if (end == pending.Length)
        {
            return HasEnded ? (start..end, end) : null;
        }

        // A server that ends its lines with CR alone sends nothing more after an event, so that CR cannot wait for an LF.
        var isCr = pending[end] == '\r';
        if (isCr && end == start && _lastBreakWasCr)
        {
            _lineFeedMayFollow = true;
            return (start..end, end + 1);
        }

        if (isCr && end + 1 == pending.Length && !HasEnded)
        {
            return null;
        }

        var isCrLf = pending[end..].StartsWith("\r\n"u8);
        _lastBreakWasCr = isCr && !isCrLf;
        return (start..end, end + (isCrLf ? 2 : 1));
    }

    private StreamEvent Finish(byte[] raw)
    {
        var finished = _dataLines switch
        {
            0 => new StreamEvent(raw, default),
            1 => new StreamEvent(raw, raw.AsMemory(_firstData)) { Head = raw.AsMemory(.._firstData.Start), Tail = raw.AsMemory(_firstData.End..) },
            _ => JoinLines(raw),
        };

        finished = finished with { Name = _name, IsLine = true };
        Reset();
        return finished;
    }

    /// <summary>Finds the lines again, because a list of them could be several times the size of the event.</summary>
    private static StreamEvent JoinLines(byte[] raw)
    {
        var (data, head) = (new ArrayBufferWriter<byte>(raw.Length + 1), new ArrayBufferWriter<byte>());
        foreach (var range in raw.AsSpan().SplitAny("\r\n"u8))
        {
            var line = raw.AsSpan(range).StartsWith(Encoding.UTF8.Preamble) ? (range.Start.Value + Encoding.UTF8.Preamble.Length)..range.End : range;
            if (raw.AsSpan(line) is { IsEmpty: false } text)
            {
                var place = DataIn(text, line);
                var output = place is null ? head : data;
                output.Write(raw.AsSpan(place ?? range));
                output.Write("\n"u8);
            }
        }

        head.Write("data: "u8);
        return new StreamEvent(raw, data.WrittenMemory[..^1]) { Head = head.WrittenMemory, Tail = "\n\n"u8.ToArray() };
    }
}
