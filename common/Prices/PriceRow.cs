using System.Globalization;

namespace Rein.Common.Prices;

/// <summary>One line of a price table. Its cells are divided by tabs.</summary>
/// <param name="Provider">Who charges it.</param>
/// <param name="Models">Globs in lowercase, divided by spaces. In them <c>#</c> is a digit.</param>
/// <param name="Tier">The service tier, such as <c>priority</c> or <c>batch</c>, or else <c>standard</c>.</param>
/// <param name="Above">It is for calls with more input tokens than this.</param>
/// <param name="Rates">US dollars, by the names in <see cref="RateNames"/>, written as <c>input=1.25 output=10</c>.</param>
public sealed record PriceRow(string Provider, string Models, string Tier, long Above, IReadOnlyDictionary<string, decimal> Rates)
{
    public const string StandardTier = "standard";

    /// <summary>Tokens and characters are priced by the million, searches by the thousand, and the last three by the unit.</summary>
    public static IReadOnlyList<string> RateNames { get; } =
    [
        "input", "output", "cached", "cacheWrite", "cacheWrite1h", "reasoning", "audioInput", "audioOutput", "imageInput", "imageOutput",
        "characters", "webSearch", "fileSearch", "image", "audioHour", "videoSecond",
    ];

    /// <exception cref="FormatException">It is not a row.</exception>
    public static PriceRow Parse(string line)
    {
        if (line.Split('\t') is not [var provider, var models, var tier, var above, var cell]
            || !long.TryParse(above, NumberStyles.None, CultureInfo.InvariantCulture, out var tokens))
        {
            throw new FormatException("a row needs a provider, models, a tier, a number of tokens and rates, with tabs between them");
        }

        var rates = new OrderedDictionary<string, decimal>();
        foreach (var pair in cell.Split(' '))
        {
            if (pair.Split('=') is not [var name, var text] || !RateNames.Contains(name) || Money.Parse(text) is not { } dollars)
            {
                throw new FormatException($"a rate is written as in input=1.25, and named one of {string.Join(", ", RateNames)}");
            }

            rates[name] = dollars;
        }

        return new PriceRow(provider, models, tier, tokens, rates);
    }

    public override string ToString()
    {
        var rates = Rates.Select(rate => $"{rate.Key}={rate.Value.ToString("0.#########", CultureInfo.InvariantCulture)}");
        return string.Create(CultureInfo.InvariantCulture, $"{Provider}\t{Models}\t{Tier}\t{Above}\t{string.Join(' ', rates)}");
    }
}
