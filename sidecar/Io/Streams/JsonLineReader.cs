namespace Rein.Sidecar.Io.Streams;

/// <summary>Reads JSON that arrives a line at a time.</summary>
internal sealed class JsonLineReader(Stream source, int limit, bool isStrict) : EventReader(source, limit, isStrict)
{
    private static readonly byte[] LineBreak = [(byte)'\n'];

    private int _searched;

    public override byte[] FrameEnding(IEnumerable<NewEvent> events, StreamEvent? last) =>
        [.. last is { Raw.Span: not [.., (byte)'\n'] } ? LineBreak : [], .. events.SelectMany(next => next.Data.Concat(LineBreak))];

    protected override StreamEvent? Take(ReadOnlySpan<byte> pending)
    {
        var found = pending[_searched..].IndexOf((byte)'\n');
        if (found < 0 && !HasEnded)
        {
            _searched = pending.Length;
            return null;
        }

        var raw = pending[..(found < 0 ? pending.Length : _searched + found + 1)].ToArray();
        Reset();
        return new StreamEvent(raw, raw.AsMemory(..(found < 0 ? ^0 : ^1))) { IsLine = true, Tail = LineBreak };
    }

    protected override void Reset() => _searched = 0;
}
