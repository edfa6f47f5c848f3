namespace Rein.Policy.Scanning;

/// <summary>Tells generated keys from identifiers and paths, for formats that have no distinctive prefix.</summary>
internal static class Randomness
{
    /// <summary>
    /// Random text keeps switching between digits, capitals and small letters. Words do so only at their edges. Character
    /// entropy cannot tell the two apart at these lengths, as a long identifier has as many distinct letters as a key.
    /// </summary>
    public static bool IsLikely(ReadOnlySpan<char> text)
    {
        var switches = 0;
        for (var i = 1; i < text.Length; i++)
        {
            var (previous, current) = (text[i - 1], text[i]);
            if ((char.IsAsciiDigit(previous) && char.IsAsciiLetter(current))
                || (char.IsAsciiLetter(previous) && char.IsAsciiDigit(current))
                || (char.IsAsciiLetterLower(previous) && char.IsAsciiLetterUpper(current)))
            {
                switches++;
            }
        }

        var hasDigit = text.ContainsAnyInRange('0', '9');
        return switches * (hasDigit ? 5 : 4) >= text.Length && !Wording.IsMostlyWords(text);
    }
}
