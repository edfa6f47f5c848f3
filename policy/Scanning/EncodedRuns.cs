using System.Buffers;
using System.Text;

namespace Rein.Policy.Scanning;

/// <summary>Text that was found encoded, with the way back to where it stands.</summary>
/// <param name="Text">Decoded, a character for each byte.</param>
/// <param name="Starts">For each character, and for the end, the offset at which its encoding starts.</param>
internal sealed record DecodedRun(string Text, int[] Starts)
{
    /// <summary>In base64 a character can share its last digit with the next.</summary>
    public int Overlap { get; init; }

    public Finding Locate(Finding decoded)
    {
        var end = decoded.End == Text.Length ? Starts[^1] : Math.Min(Starts[^1], Starts[decoded.End] + Overlap);
        return decoded with { Offset = Starts[decoded.Offset], Length = end - Starts[decoded.Offset] };
    }
}

/// <summary>Finds base64, hex and percent-encoding that stand for text. What decodes to anything else, as media does, is passed over.</summary>
internal static class EncodedRuns
{
    /// <summary>The shortest key has 20 characters, which is 27 in base64.</summary>
    private const int MinLength = 26;

    /// <summary>A longer run is a file, which takes ten times its size to decode and place.</summary>
    private const int MaxLength = 256 * 1024;

    /// <summary>This many digits tell text from anything else.</summary>
    private const int SampleLength = 24;

    private const string Alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

    private static readonly SearchValues<char> Digits = SearchValues.Create($"{Alphabet}-_");
    private static readonly SearchValues<char> HexDigits = SearchValues.Create("0123456789abcdefABCDEF");
    private static readonly SearchValues<char> Blanks = SearchValues.Create(" \t\r\n\"'");
    private static readonly sbyte[] Values =
        [.. Enumerable.Range(0, 128).Select(unit => (sbyte)(unit == '-' ? 62 : unit == '_' ? 63 : Alphabet.IndexOf((char)unit)))];

    /// <summary>Null if there are none.</summary>
    public static List<DecodedRun>? In(ReadOnlySpan<char> text)
    {
        List<DecodedRun>? runs = null;

        // A run that is long enough covers one of these probes. Each looks back, and the next starts from the gap that it found.
        for (var probe = MinLength - 1; probe < text.Length;)
        {
            var start = probe - MinLength + 1;
            if (text[start..(probe + 1)].LastIndexOfAnyExcept(Digits) is >= 0 and var gap)
            {
                probe += gap + 1;
                continue;
            }

            var end = EndOfRun(text, start);
            if (end - start <= MaxLength && !IsImage(text[..start]) && Decode(text, start, end) is { } run)
            {
                (runs ??= []).Add(run);
            }

            probe = end + MinLength;
        }

        for (var offset = 0; text[offset..].IndexOf('%') is >= 0 and var distance;)
        {
            var start = text[..(offset + distance)].LastIndexOfAny(Blanks) + 1;
            offset = text[start..].IndexOfAny(Blanks) is >= 0 and var length ? start + length : text.Length;
            if (offset - start is >= 20 and <= MaxLength && Unescape(text, start, offset) is { } run)
            {
                (runs ??= []).Add(run);
            }
        }

        return runs;
    }

    private static bool IsImage(ReadOnlySpan<char> before) => before.EndsWith("svg+xml;base64,", StringComparison.Ordinal);

    /// <summary><c>base64</c>, PEM and <c>xxd</c> break their output into lines of these lengths.</summary>
    private static int EndOfRun(ReadOnlySpan<char> text, int start)
    {
        while (true)
        {
            var length = text[start..].IndexOfAnyExcept(Digits) is >= 0 and var found ? found : text.Length - start;
            if (length is not (60 or 64 or 76) || text[(start + length)..] is not ['\n', var next, ..] || !Digits.Contains(next))
            {
                return start + length;
            }

            start += length + 1;
        }
    }

    private static DecodedRun? Decode(ReadOnlySpan<char> text, int start, int end)
    {
        var hexStart = start + (text[start..].StartsWith("0x") ? 2 : 0);
        if (!text.Slice(hexStart, SampleLength).ContainsAnyExcept(HexDigits))
        {
            return Decode(text, hexStart, end, bits: 4);
        }

        // A name or a path may be joined to its front.
        var lastJoin = text[start..(end - MinLength)].LastIndexOfAny("/-_") + 1;
        return Decode(text, start, end, bits: 6) ?? (lastJoin > 0 ? Decode(text, start + lastJoin, end, bits: 6) : null);
    }

    private static DecodedRun? Decode(ReadOnlySpan<char> text, int start, int end, int bits)
    {
        if (!StartsAsText(text.Slice(start, SampleLength), bits))
        {
            return null;
        }

        var (decoded, starts) = (new StringBuilder(), new List<int> { start });
        var (pending, pendingBits) = (0, 0);
        for (var position = start; position < end; position++)
        {
            if (text[position] == '\n')
            {
                continue;
            }

            (pending, pendingBits) = ((pending << bits) | ValueOf(text[position], bits), pendingBits + bits);
            if (pendingBits >= 8)
            {
                pendingBits -= 8;
                decoded.Append((char)((pending >> pendingBits) & 0xFF));
                starts.Add(pendingBits > 0 ? position : position + 1);
            }
        }

        starts[^1] = end;
        return new DecodedRun(decoded.ToString(), [.. starts]) { Overlap = bits == 6 ? 1 : 0 };
    }

    private static bool StartsAsText(ReadOnlySpan<char> sample, int bits)
    {
        var (pending, pendingBits) = (0, 0);
        foreach (var digit in sample)
        {
            (pending, pendingBits) = ((pending << bits) | ValueOf(digit, bits), pendingBits + bits);
            if (pendingBits >= 8 && ((pending >> (pendingBits -= 8)) & 0xFF) is not ((>= ' ' and <= '~') or '\n' or '\r' or '\t'))
            {
                return false;
            }
        }

        return true;
    }

    private static int ValueOf(char digit, int bits) => bits == 6 ? Values[digit] : (digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10) & 0xF;

    private static DecodedRun? Unescape(ReadOnlySpan<char> text, int start, int end)
    {
        var (decoded, starts) = (new StringBuilder(), new List<int>());
        for (var position = start; position < end; position++)
        {
            starts.Add(position);
            var isEscape = text[position..end] is ['%', var high, var low, ..] && HexDigits.Contains(high) && HexDigits.Contains(low);
            decoded.Append(isEscape ? (char)((ValueOf(text[++position], 4) << 4) | ValueOf(text[++position], 4)) : text[position]);
        }

        return decoded.Length == end - start ? null : new DecodedRun(decoded.ToString(), [.. starts, end]);
    }
}
