using System.Text.Json;
using Rein.Policy.Json;

namespace Rein.Policy.Cel.Values;

/// <summary>
/// A CEL value, or the error that took its place. Errors are values because <c>&amp;&amp;</c> and <c>||</c> can absorb them.
/// An accessor is valid only for its own <see cref="Kind"/>.
/// </summary>
/// <remarks>
/// It is two words, so that it is returned in registers. Whichever word does not hold the content says what kind it is: a number
/// has a <see cref="Tag"/> for its reference, and a string, list or error has its kind for its bits.
/// </remarks>
internal readonly struct Value
{
    public const long NanosPerSecond = 1_000_000_000;

    private const long MinSeconds = -62_135_596_800;
    private const long MaxSeconds = 253_402_300_799;
    private const string NoSuchKey = "no such key";

    private readonly object? _reference;
    private readonly long _bits;

    private Value(Tag tag, long bits) => (_reference, _bits) = (tag, bits);

    private Value(ValueKind kind, object content) => (_reference, _bits) = (content, (long)kind);

    public static Value Null => default;

    /// <summary>The error for a key that a map lacks. Rules treat it as "no match", unlike any other error.</summary>
    public static Value MissingKey => Error(NoSuchKey);

    public ValueKind Kind => _reference is Tag tag ? tag.Kind : (ValueKind)_bits;

    public bool IsError => _bits == (long)ValueKind.Error && _reference is not Tag;

    public bool IsMissingKey => IsError && ErrorMessage == NoSuchKey;

    public bool AsBool => _bits != 0;

    public long AsInt => _bits;

    public ulong AsUint => (ulong)_bits;

    public double AsDouble => BitConverter.Int64BitsToDouble(_bits);

    public string AsString => _reference as string ?? ((FoldedText)_reference!).Lowercase;

    /// <summary>The string as it arrived, even where rules see it in lowercase.</summary>
    public string OriginalString => _reference as string ?? ((FoldedText)_reference!).Original;

    public string LowercaseString => (_reference as FoldedText)?.Lowercase ?? Casing.ToLower(AsString);

    public byte[] AsBytes => (byte[])_reference!;

    public ListValue AsList => (ListValue)_reference!;

    public MapValue AsMap => (MapValue)_reference!;

    public string ErrorMessage => (string)_reference!;

    /// <summary>A duration's length, or a timestamp's distance from the Unix epoch.</summary>
    public Int128 Nanoseconds => Kind == ValueKind.Duration ? _bits : ((Int128)_bits * NanosPerSecond) + NanosOfSecond;

    public DateTimeOffset AsDateTime => DateTimeOffset.FromUnixTimeSeconds(_bits).AddTicks(NanosOfSecond / TimeSpan.NanosecondsPerTick);

    public int NanosOfSecond => ((Tag)_reference!).Nanos;

    public static implicit operator Value(bool value) => new(Tag.Bool, value ? 1 : 0);

    public static implicit operator Value(int value) => new(Tag.Int, value);

    public static implicit operator Value(long value) => new(Tag.Int, value);

    public static implicit operator Value(ulong value) => new(Tag.Uint, (long)value);

    public static implicit operator Value(double value) => new(Tag.Double, BitConverter.DoubleToInt64Bits(value));

    public static implicit operator Value(string value) => new(ValueKind.String, value);

    public static implicit operator Value(byte[] value) => new(ValueKind.Bytes, value);

    public static implicit operator Value(ListValue value) => new(ValueKind.List, value);

    public static implicit operator Value(MapValue value) => new(ValueKind.Map, value);

    /// <param name="message">Never quotes a call's data, because it ends up in responses and audit records.</param>
    public static Value Error(string message) => new(ValueKind.Error, message);

    public static Value Type(ValueKind kind) => new(Tag.Type, (long)kind);

    public static Value List(Value[] items) => new ArrayListValue(items);

    public static Value Text(string text, bool foldCase) => foldCase ? new Value(ValueKind.String, new FoldedText(text)) : text;

    public static Value Text(JsonElement text, bool foldCase) => foldCase ? new Value(ValueKind.String, new FoldedText(text)) : JsonText.Of(text);

    public static Value Concatenate(Value left, Value right)
    {
        var original = left.OriginalString + right.OriginalString;
        var isFolded = left._reference is FoldedText || right._reference is FoldedText;
        return isFolded ? new Value(ValueKind.String, new FoldedText(original, left.AsString + right.AsString)) : original;
    }

    public static Value Duration(Int128 nanoseconds) =>
        nanoseconds >= long.MinValue && nanoseconds <= long.MaxValue
            ? new Value(Tag.Duration, (long)nanoseconds)
            : Error("duration out of range");

    public static Value Timestamp(DateTimeOffset time)
    {
        var nanos = time.UtcTicks % TimeSpan.TicksPerSecond * TimeSpan.NanosecondsPerTick;
        return new Value(new Tag(ValueKind.Timestamp, (int)nanos), time.ToUnixTimeSeconds());
    }

    public static Value Timestamp(Int128 nanoseconds)
    {
        var (seconds, nanos) = Int128.DivRem(nanoseconds, NanosPerSecond);
        if (nanos < 0)
        {
            (seconds, nanos) = (seconds - 1, nanos + NanosPerSecond);
        }

        return seconds >= MinSeconds && seconds <= MaxSeconds
            ? new Value(new Tag(ValueKind.Timestamp, (int)nanos), (long)seconds)
            : Error("timestamp out of range");
    }

    /// <summary>Runs a search on <see cref="AsString"/>, without making that string if it can.</summary>
    public bool Search<TState>(TState state, TextSearch<TState> search) =>
        _reference is FoldedText folded ? folded.Search(state, search) : search(AsString, state);

    /// <summary>A timestamp needs more than 64 bits, so its tag also carries the fraction of its second.</summary>
    private sealed record Tag(ValueKind Kind, int Nanos = 0)
    {
        public static readonly Tag Bool = new(ValueKind.Bool);
        public static readonly Tag Int = new(ValueKind.Int);
        public static readonly Tag Uint = new(ValueKind.Uint);
        public static readonly Tag Double = new(ValueKind.Double);
        public static readonly Tag Duration = new(ValueKind.Duration);
        public static readonly Tag Type = new(ValueKind.Type);
    }
}
