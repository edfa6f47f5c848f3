using System.Buffers;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Text;
using System.Text.Json;

namespace Rein.Policy.Json;

/// <summary>A JSON string, decoded into borrowed memory. Whatever is not Unicode becomes U+FFFD.</summary>
internal readonly ref struct DecodedText : IDisposable
{
    /// <summary>A longer text gets memory of its own, which the pool would otherwise keep.</summary>
    private const int MaxPooledLength = 256 * 1024;

    private const int UnicodeEscapeLength = 6;
    private const char Replacement = '\uFFFD';

    private readonly char[] _buffer;

    public DecodedText(JsonElement text)
        : this(JsonMarshal.GetRawUtf8Value(text)[1..^1])
    {
    }

    /// <param name="content">What stands between the quotes of a string that a parser has accepted.</param>
    public DecodedText(ReadOnlySpan<byte> content)
    {
        // No byte becomes more than one character.
        var most = content.Length;
        _buffer = most > MaxPooledLength ? GC.AllocateUninitializedArray<char>(most) : ArrayPool<char>.Shared.Rent(most);
        Span = _buffer.AsSpan(0, Decode(content, _buffer));
    }

    public Span<char> Span { get; }

    public void Dispose()
    {
        if (_buffer.Length <= MaxPooledLength)
        {
            ArrayPool<char>.Shared.Return(_buffer);
        }
    }

    private static int Decode(ReadOnlySpan<byte> content, Span<char> text)
    {
        var written = 0;
        while (true)
        {
            var plain = CopyPlain(content, text[written..]);
            written += plain;
            content = content[plain..];
            if (content.IsEmpty)
            {
                return written;
            }

            int read;
            if (content[0] != '\\')
            {
                read = content.IndexOf((byte)'\\') is >= 0 and var next ? next : content.Length;
                written += Encoding.UTF8.GetChars(content[..read], text[written..]);
            }
            else if (content[1] != 'u')
            {
                read = 2;
                text[written++] = Unescape(content[1]);
            }
            else
            {
                var count = UnescapeUnicode(content, text[written..]);
                read = count * UnicodeEscapeLength;
                written += count;
            }

            content = content[read..];
        }
    }

    /// <summary>Copies up to the first escape or byte beyond ASCII. Code has an escape on each line, so a search and then a copy is slow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int CopyPlain(ReadOnlySpan<byte> content, Span<char> text)
    {
        var units = MemoryMarshal.Cast<char, ushort>(text);
        var count = 0;
        for (; count + Vector128<byte>.Count <= content.Length; count += Vector128<byte>.Count)
        {
            var block = Vector128.Create(content[count..]);
            Vector128.WidenLower(block).CopyTo(units[count..]);
            Vector128.WidenUpper(block).CopyTo(units[(count + Vector128<ushort>.Count)..]);
            if ((block | Vector128.Equals(block, Vector128.Create((byte)'\\'))).ExtractMostSignificantBits() is not 0 and var stops)
            {
                return count + BitOperations.TrailingZeroCount(stops);
            }
        }

        for (; count < content.Length && content[count] is < 0x80 and not (byte)'\\'; count++)
        {
            units[count] = content[count];
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static char Unescape(byte letter) => (char)letter switch
    {
        'b' => '\b',
        'f' => '\f',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        var itself => itself,
    };

    /// <summary>Reads one escape, or the two of a surrogate pair, and says how many.</summary>
    private static int UnescapeUnicode(ReadOnlySpan<byte> content, Span<char> text)
    {
        var first = UnitOf(content);
        var rest = content[UnicodeEscapeLength..];
        if (char.IsHighSurrogate(first) && rest.StartsWith(@"\u"u8) && char.IsLowSurrogate(UnitOf(rest)))
        {
            (text[0], text[1]) = (first, UnitOf(rest));
            return 2;
        }

        text[0] = char.IsSurrogate(first) ? Replacement : first;
        return 1;
    }

    private static char UnitOf(ReadOnlySpan<byte> escape) =>
        (char)ushort.Parse(escape[2..UnicodeEscapeLength], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture);
}
