using Rein.Common;
using Rein.Common.Prices;
using Rein.Sidecar.Core.Calls;

namespace Rein.Sidecar.Core.Pricing;

/// <summary>What a model charges, in US dollars. Tokens are priced by the million.</summary>
internal sealed class Price
{
    private const decimal Million = 1_000_000m;
    private const decimal Thousand = 1000m;
    private const decimal SecondsPerHour = 3600m;

    /// <summary>A provider's count is not trusted to be sane.</summary>
    private const long MaxTokens = 1_000_000_000_000;

    private readonly IReadOnlyDictionary<string, decimal> _rates;
    private readonly decimal _cacheWrite;
    private readonly decimal _cacheWrite1h;
    private readonly decimal _reasoning;

    /// <param name="rates">By the names of <see cref="PriceRow.RateNames"/>. One for tokens that is missing falls back to the nearest.</param>
    public Price(IReadOnlyDictionary<string, decimal> rates)
    {
        _rates = rates;
        (Input, Output) = (Rate("input") ?? 0, Rate("output") ?? 0);
        (Cached, _cacheWrite, _reasoning) = (Rate("cached") ?? Input, Rate("cacheWrite") ?? Input, Rate("reasoning") ?? Output);
        _cacheWrite1h = Rate("cacheWrite1h") ?? _cacheWrite;
    }

    public decimal Input { get; }

    public decimal Output { get; }

    public decimal Cached { get; }

    /// <summary>An empty text is a rate that is not given.</summary>
    /// <exception cref="FormatException">One is not a decimal number.</exception>
    public static Price Parse(IEnumerable<KeyValuePair<string, string>> rates) => new(
        rates.Where(rate => rate.Value.Length > 0)
            .ToDictionary(rate => rate.Key, rate => Money.Parse(rate.Value) ?? throw new FormatException($"'{rate.Value}' is not a price.")));

    /// <summary>For texts in the order of <see cref="PriceRow.RateNames"/>.</summary>
    public static Price Parse(params string[] rates) => Parse(PriceRow.RateNames.Zip(rates, KeyValuePair.Create));

    public static long Sane(long tokens) => Math.Clamp(tokens, 0, MaxTokens);

    public decimal CostOf(Usage usage) => TokenCostOf(usage) + (HasMoreThanText(usage) ? OtherCostOf(usage) : 0);

    /// <summary>Whether it says anything of what was used. One by the image does not price a chat.</summary>
    public bool Covers(Usage usage) => _rates.ContainsKey("input") || UnitCosts(usage).Any(cost => cost is not null);

    /// <summary>The fees that it does not have, divided by spaces. Null if there are none.</summary>
    public string? Lacks(Usage usage) => Usage.Join(
        usage.WebSearches > 0 && Rate("webSearch") is null ? "web_search" : null,
        usage.FileSearches > 0 && Rate("fileSearch") is null ? "file_search" : null);

    private static bool HasMoreThanText(Usage usage) => usage is not
    {
        AudioInput: null, ImageInput: null, AudioOutput: null, ImageOutput: null, WebSearches: null, FileSearches: null, Characters: null,
        Images: null, AudioSeconds: null, VideoSeconds: null,
    };

    private decimal TokenCostOf(Usage usage)
    {
        var reasoning = Math.Min(Sane(usage.Reasoning), Sane(usage.Output));
        var input = (Sane(usage.UncachedInput) * Input) + (Sane(usage.CachedInput) * Cached);
        var written = (Sane(usage.CacheWrite5m) * _cacheWrite) + (Sane(usage.CacheWrite1h) * _cacheWrite1h);
        var output = ((Sane(usage.Output) - reasoning) * Output) + (reasoning * _reasoning);
        return (input + written + output) / Million;
    }

    private decimal OtherCostOf(Usage usage)
    {
        // These tokens have been priced as text already.
        decimal Extra(long? tokens, long among, string rate, decimal asText) =>
            Math.Min(Sane(tokens ?? 0), Sane(among)) * ((Rate(rate) ?? asText) - asText) / Million;

        var input = Extra(usage.AudioInput, usage.UncachedInput, "audioInput", Input)
            + Extra(usage.ImageInput, usage.UncachedInput, "imageInput", Input);
        var output = Extra(usage.AudioOutput, usage.Output, "audioOutput", Output) + Extra(usage.ImageOutput, usage.Output, "imageOutput", Output);
        decimal?[] searches = [usage.WebSearches * Rate("webSearch"), usage.FileSearches * Rate("fileSearch")];
        return input + output + (searches.Sum()!.Value / Thousand) + UnitCosts(usage).Sum()!.Value;
    }

    private decimal?[] UnitCosts(Usage usage) =>
    [
        usage.Characters * Rate("characters") / Million,
        usage.Images * Rate("image"),
        usage.AudioSeconds * Rate("audioHour") / SecondsPerHour,
        usage.VideoSeconds * Rate("videoSecond"),
    ];

    private decimal? Rate(string name) => _rates.TryGetValue(name, out var rate) ? rate : null;
}
