using System.Text.RegularExpressions;

namespace Rein.Common.Prices;

/// <summary>The text of a price table: a first line that has its date, further comments, and a <see cref="PriceRow"/> on each other line.</summary>
public static partial class PriceSheet
{
    public const int MaxLength = 512 * 1024;

    /// <summary>Null if the first line has none.</summary>
    public static DateOnly? DateOf(string text) =>
        DateOnly.TryParseExact(FirstLineDate().Match(text).Groups[1].Value, "yyyy-MM-dd", out var date) ? date : null;

    public static IEnumerable<string> RowsIn(TextReader text)
    {
        while (text.ReadLine() is { } line)
        {
            if (line is [not '#', ..])
            {
                yield return line;
            }
        }
    }

    [GeneratedRegex(@"\A#.{0,200}? on (\d{4}-\d\d-\d\d)")]
    private static partial Regex FirstLineDate();
}
