using System.Buffers;

namespace Rein.Sidecar.Io.Bodies;

/// <summary>
/// .NET's parser reads a string a byte at a time from its first escape on, and source code has one on every line. This checks the escapes
/// of values itself, and hides all but the last of each behind bytes that UTF-8 never has, until it is disposed. The parser still
/// learns that the value has escapes, and decodes it only when it is read.
/// </summary>
internal readonly ref struct HiddenEscapes : IDisposable
{
    private const byte Backslash = 0xFF;
    private const byte Quote = 0xFE;

    private static readonly SearchValues<byte> HexDigits = SearchValues.Create("0123456789abcdefABCDEF"u8);

    private readonly Span<byte> _json;

    /// <param name="json">Valid UTF-8 that nothing else reads meanwhile. It need not be JSON.</param>
    public HiddenEscapes(Span<byte> json)
    {
        _json = json;
        while (json.IndexOf((byte)'"') is >= 0 and var quote && HideInString(json[(quote + 1)..]) is >= 0 and var length)
        {
            json = json[(quote + length + 2)..];
        }
    }

    public void Dispose() => Reveal(_json);

    private static void Reveal(Span<byte> text)
    {
        text.Replace(Backslash, (byte)'\\');
        text.Replace(Quote, (byte)'"');
    }

    /// <summary>Gives the string's length, or -1 where it is malformed. From there on the parser sees all, and so finds the fault.</summary>
    private static int HideInString(Span<byte> rest)
    {
        var (position, latest) = (0, -1);
        while (rest[position..].IndexOfAny((byte)'"', (byte)'\\') is >= 0 and var distance)
        {
            position += distance;
            if (rest[position] == '"')
            {
                // The parser compares keys, in order to find duplicates.
                if (latest >= 0 && rest[(position + 1)..].TrimStart(" \t\r\n"u8) is [(byte)':', ..])
                {
                    Reveal(rest[..position]);
                }

                return position;
            }

            if (!IsEscape(rest[(position + 1)..]))
            {
                break;
            }

            if (latest >= 0)
            {
                Hide(rest[latest..]);
            }

            (latest, position) = (position, position + 2);
        }

        return -1;
    }

    private static bool IsEscape(ReadOnlySpan<byte> after) => after switch
    {
        [(byte)'n' or (byte)'"' or (byte)'\\' or (byte)'t' or (byte)'r' or (byte)'/' or (byte)'b' or (byte)'f', ..] => true,
        [(byte)'u', _, _, _, _, ..] => !after[1..5].ContainsAnyExcept(HexDigits),
        _ => false,
    };

    private static void Hide(Span<byte> escape)
    {
        escape[0] = Backslash;
        escape[1] = escape[1] switch
        {
            (byte)'"' => Quote,
            (byte)'\\' => Backslash,
            var letter => letter,
        };
    }
}
