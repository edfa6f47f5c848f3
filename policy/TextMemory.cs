using Rein.Policy.Scanning;

namespace Rein.Policy;

/// <summary>
/// Remembers what was found out about texts that come again and again, as the history of a conversation does. It keeps each text whole,
/// in a fixed amount of memory, and compares every byte, so no other text can pass for one. It is safe across threads.
/// </summary>
/// <param name="capacity">In bytes. The oldest texts make room for new ones.</param>
public sealed class TextMemory(int capacity)
{
    /// <summary>A shorter text is read as quickly as it is looked up.</summary>
    private const int MinLength = 32;

    private const int SampleLength = 16;

    /// <summary>Bounds the entries, which take about 100 bytes each.</summary>
    private const int BytesPerEntry = 256;

    private readonly Lock _lock = new();
    private Dictionary<int, Entry> _entries = [];
    private Queue<Entry> _byAge = [];
    private byte[] _ring = [];

    /// <summary>Where the next text goes, counting every lap of the ring.</summary>
    private long _head;

    /// <summary>Whether the last fact that was noted of this text equals this one.</summary>
    /// <param name="text">As it is written in JSON.</param>
    /// <param name="fact">Must hold all that the finding depended on, beside the text.</param>
    public bool Knows(ReadOnlySpan<byte> text, object fact)
    {
        lock (_lock)
        {
            return fact.Equals(Find(text)?.Fact);
        }
    }

    /// <inheritdoc cref="Knows"/>
    public void Note(ReadOnlySpan<byte> text, object fact)
    {
        lock (_lock)
        {
            (Find(text) ?? Add(text))?.Fact = fact;
        }
    }

    /// <summary>Gives up every text, and the memory that held them.</summary>
    public void Forget()
    {
        lock (_lock)
        {
            (_entries, _byAge, _ring, _head) = ([], [], [], 0);
        }
    }

    /// <summary>The text's length in characters, if it was found free of secrets under these very hints.</summary>
    internal int? LengthIfClean(ReadOnlySpan<byte> text, SecretHints hints)
    {
        lock (_lock)
        {
            return Find(text) is { } entry && ReferenceEquals(entry.CleanUnder, hints) ? entry.Characters : null;
        }
    }

    internal void NoteClean(ReadOnlySpan<byte> text, SecretHints hints, int characters)
    {
        lock (_lock)
        {
            if ((Find(text) ?? Add(text)) is { } entry)
            {
                (entry.CleanUnder, entry.Characters) = (hints, characters);
            }
        }
    }

    internal bool Takes(int length) => length >= MinLength && length <= capacity / 2;

    /// <summary>Reads only a little of the text. Two that it cannot tell apart take turns in one entry, which costs time alone.</summary>
    private static int SlotOf(ReadOnlySpan<byte> text)
    {
        var hash = new HashCode();
        hash.Add(text.Length);
        hash.AddBytes(text.Slice(text.Length / 4, SampleLength));
        hash.AddBytes(text.Slice(text.Length / 2, SampleLength));
        hash.AddBytes(text[^(2 * SampleLength)..]);
        return hash.ToHashCode();
    }

    private Entry? Find(ReadOnlySpan<byte> text) =>
        Takes(text.Length) && _entries.TryGetValue(SlotOf(text), out var entry) && text.SequenceEqual(BytesOf(entry)) ? entry : null;

    private Span<byte> BytesOf(Entry entry) => _ring.AsSpan((int)(entry.Position % capacity), entry.Length);

    private Entry? Add(ReadOnlySpan<byte> text)
    {
        if (!Takes(text.Length))
        {
            return null;
        }

        // A text that does not fit before the end of the ring starts the next lap.
        var left = capacity - (_head % capacity);
        var entry = new Entry(SlotOf(text), _head + (left < text.Length ? left : 0), text.Length);
        _head = entry.Position + entry.Length;
        while (_byAge.TryPeek(out var oldest) && (_head - oldest.Position > capacity || _byAge.Count >= capacity / BytesPerEntry))
        {
            if (_entries.GetValueOrDefault(oldest.Slot) == _byAge.Dequeue())
            {
                _entries.Remove(oldest.Slot);
            }
        }

        _ring = _ring.Length > 0 ? _ring : GC.AllocateUninitializedArray<byte>(capacity);
        text.CopyTo(BytesOf(entry));
        _byAge.Enqueue(entry);
        return _entries[entry.Slot] = entry;
    }

    private sealed class Entry(int slot, long position, int length)
    {
        public int Slot => slot;

        public long Position => position;

        public int Length => length;

        public object? Fact { get; set; }

        public SecretHints? CleanUnder { get; set; }

        public int Characters { get; set; }
    }
}
