using System.Buffers;

namespace Rein.Policy.Scanning;

/// <summary>Tells names that people made of words from generated text.</summary>
internal static class Wording
{
    private const int MostConsonantsInARow = 3;

    private static readonly SearchValues<char> Vowels = SearchValues.Create("aeiouyAEIOUY");
    private static readonly string[] ShortWords = ["Id", "To", "Of", "In", "By", "Is", "Or", "At", "On", "As", "Db", "id", "to", "of", "is", "db"];

    /// <summary>Whether most of its letters are in runs that can be pronounced, as in <c>base64EncodedS3SigningKey</c>.</summary>
    public static bool IsMostlyWords(ReadOnlySpan<char> text)
    {
        var (inWords, others) = (0, 0);
        while (!text.IsEmpty)
        {
            var piece = text[..PieceLength(text)];
            inWords += IsWord(piece) ? piece.Length : 0;
            others += char.IsAsciiLetterOrDigit(piece[0]) && !IsWord(piece) ? piece.Length : 0;
            text = text[piece.Length..];
        }

        return inWords * 10 >= (inWords + others) * 7;
    }

    /// <summary>Small letters with the capital before them, or else one character.</summary>
    private static int PieceLength(ReadOnlySpan<char> text) =>
        !char.IsAsciiLetter(text[0]) ? 1 : text[1..].IndexOfAnyExceptInRange('a', 'z') is >= 0 and var end ? end + 1 : text.Length;

    private static bool IsWord(ReadOnlySpan<char> piece)
    {
        if (piece.Length <= 2)
        {
            return ShortWords.Contains(piece.ToString());
        }

        var (run, longest) = (0, 0);
        foreach (var letter in piece)
        {
            run = Vowels.Contains(letter) ? 0 : run + 1;
            longest = Math.Max(longest, run);
        }

        return longest < piece.Length && longest <= MostConsonantsInARow + (piece.Length >= 6 ? 1 : 0);
    }
}
