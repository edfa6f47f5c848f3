using System.Text;

namespace Rein.Policy.Shell.Syntax;

/// <summary>The backslash escapes that <c>$'…'</c>, <c>printf</c> and JavaScript's strings have in common.</summary>
internal static class Escapes
{
    public static string Decode(string text) => ReadUntil(new Cursor(text), closing: null);

    public static string ReadUntil(Cursor cursor, char? closing)
    {
        var text = new StringBuilder();
        while (!cursor.AtEnd && cursor.Current != closing)
        {
            var next = cursor.Take();
            text.Append(next == '\\' ? ReadEscape(cursor) : next);
        }

        cursor.Take();
        return text.ToString();
    }

    private static char ReadEscape(Cursor cursor) => cursor.Current switch
    {
        >= '0' and <= '7' => ReadNumber(cursor, radix: 8, maxDigits: 3),
        _ => cursor.Take() switch
        {
            'n' => '\n',
            't' => '\t',
            'r' => '\r',
            'x' => ReadNumber(cursor, radix: 16, maxDigits: 2),
            'u' => ReadNumber(cursor, radix: 16, maxDigits: 4),
            var itself => itself,
        },
    };

    private static char ReadNumber(Cursor cursor, int radix, int maxDigits)
    {
        var end = cursor.Position + maxDigits;
        var digits = cursor.TakeWhile(next => cursor.Position < end && (radix == 16 ? char.IsAsciiHexDigit(next) : next is >= '0' and <= '7'));
        return digits.Length == 0 ? ' ' : (char)Convert.ToInt32(digits, radix);
    }
}
