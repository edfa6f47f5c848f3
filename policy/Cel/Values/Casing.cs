using System.Buffers;
using System.Text;

namespace Rein.Policy.Cel.Values;

internal static class Casing
{
    /// <summary>The same as <see cref="string.ToLowerInvariant"/>, which takes one character at a time in a process without ICU.</summary>
    public static string ToLower(string text)
    {
        if (!text.AsSpan().ContainsAnyInRange('A', 'Z') && Ascii.IsValid(text))
        {
            return text;
        }

        return string.Create(text.Length, text, static (lowered, source) =>
        {
            source.CopyTo(lowered);
            ToLowerInPlace(lowered);
        });
    }

    public static void ToLowerInPlace(Span<char> text)
    {
        while (Ascii.ToLowerInPlace(text, out var done) != OperationStatus.Done)
        {
            text = text[done..];
            while (text is [> '\x7F', ..])
            {
                // Half a surrogate pair stays as it is.
                if (Rune.DecodeFromUtf16(text, out var letter, out var length) == OperationStatus.Done)
                {
                    Rune.ToLowerInvariant(letter).EncodeToUtf16(text);
                }

                text = text[length..];
            }
        }
    }
}
