using System.Globalization;
using System.Text;

namespace Rein.Common;

public static class Legible
{
    /// <summary>
    /// Replaces the characters by which text could hide or forge what a person reads: those that move a terminal's cursor or
    /// start a line, and those that are invisible or reverse the text after them.
    /// </summary>
    public static string Text(string text) => string.Concat(text.EnumerateRunes().Select(rune => Deceives(rune) ? "\uFFFD" : rune.ToString()));

    private static bool Deceives(Rune rune) =>
        Rune.GetUnicodeCategory(rune)
            is UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;
}
