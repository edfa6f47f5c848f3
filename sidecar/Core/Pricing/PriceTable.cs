using System.Collections.Concurrent;
using Rein.Common.Prices;

namespace Rein.Sidecar.Core.Pricing;

/// <summary>A price, and whether it is only the nearest that is known.</summary>
internal readonly record struct Quote(Price Price, bool IsEstimate = false);

/// <summary>
/// The prices that Rein ships with, under any newer ones from Policies. <c>prices.tsv</c> has their date and source. Of the rows that
/// name a model, the one that names it most closely is used, so their order means nothing.
/// </summary>
internal sealed class PriceTable(IEnumerable<string> sheets)
{
    private const int MaxCached = 256;
    private const int MaxModelLength = 256;

    private readonly string[] _newer = [.. sheets.Where(sheet => PriceSheet.DateOf(sheet) >= Date).OrderByDescending(PriceSheet.DateOf)];
    private readonly ConcurrentDictionary<(string Market, string Model, bool ByFamily), Row[]> _cache = new();

    public static PriceTable BuiltIn { get; } = new([]);

    public static DateOnly Date
    {
        get
        {
            using var file = Open("prices.tsv");
            return PriceSheet.DateOf(file.ReadLine()!)!.Value;
        }
    }

    public static StreamReader Open(string name) => new(typeof(PriceTable).Assembly.GetManifestResourceStream(name)!);

    /// <summary>Gives null for a model or tier that the table does not have. Some cost more once the input is long.</summary>
    public Quote? Find(string market, string model, long inputTokens, string? tier = null)
    {
        Row? best = null;
        foreach (var row in Cached(market, model, byFamily: false))
        {
            best = row.Covers(inputTokens, tier) && !(best?.Above >= row.Above) ? row : best;
        }

        return best?.Quote;
    }

    /// <summary>That of the dearest model of the same family, else of the same provider. Null if the table has neither.</summary>
    public Price? Estimate(string market, string model, long inputTokens) => Cached(market, model, byFamily: true)
        .Where(row => row.Covers(inputTokens, tier: null))
        .Select(row => row.Quote.Price)
        .MaxBy(price => price.Input + price.Output);

    private Row[] Cached(string market, string model, bool byFamily)
    {
        if (model.Length > MaxModelLength)
        {
            return [];
        }

        if (!_cache.TryGetValue((market, model, byFamily), out var rows))
        {
            if (_cache.Count >= MaxCached)
            {
                _cache.Clear();
            }

            _cache[(market, model, byFamily)] = rows = byFamily ? Relatives(market, model) : Closest(market, model);
        }

        return rows;
    }

    private Row[] Closest(string market, string model)
    {
        foreach (var (providers, name, isEstimate) in ModelNames.Readings(market, model))
        {
            var fitting = LinesOf(providers).Select(line => (Line: line, Fit: line.Globs.Max(glob => ModelNames.Fit(glob, name))));
            var closest = fitting.Where(each => each.Fit > 0).GroupBy(each => each.Fit, each => each.Line).MaxBy(group => group.Key);
            if (closest?.MinBy(line => (line.Sheet, Array.IndexOf(providers, line.Provider))) is { } first)
            {
                return [.. closest.Where(line => line.IsOfSameModelAs(first)).Select(line => line.ToRow(isEstimate))];
            }
        }

        return [];
    }

    private Row[] Relatives(string market, string model)
    {
        var readings = ModelNames.Readings(market, model).ToList();
        foreach (var (providers, name, _) in readings)
        {
            var family = ModelNames.FamilyOf(name);
            if (LinesOf(providers).Where(line => line.Globs.Any(glob => ModelNames.FamilyOf(glob) == family)).ToList() is [_, ..] relatives)
            {
                return [.. relatives.Select(line => line.ToRow(isEstimate: true))];
            }
        }

        return [.. LinesOf(readings[0].Providers).Select(line => line.ToRow(isEstimate: true))];
    }

    /// <summary>The files are read again for each new model, since an agent uses few and the rest need not stay in memory.</summary>
    private IEnumerable<Line> LinesOf(string[] providers)
    {
        TextReader[] texts = [.. _newer.Select(sheet => new StringReader(sheet)), Open("prices.tsv"), Open("estimates.tsv")];
        foreach (var (sheet, text) in texts.Index())
        {
            using (text)
            {
                foreach (var row in PriceSheet.RowsIn(text))
                {
                    if (row.Split('\t', 3) is [var provider, var globs, _] && providers.Contains(provider))
                    {
                        yield return new Line(sheet, provider, globs.Split(' '), row, IsEstimate: sheet == texts.Length - 1);
                    }
                }
            }
        }
    }

    private sealed record Line(int Sheet, string Provider, string[] Globs, string Text, bool IsEstimate)
    {
        public bool IsOfSameModelAs(Line other) => (Sheet, Provider) == (other.Sheet, other.Provider) && Globs.SequenceEqual(other.Globs);

        public Row ToRow(bool isEstimate)
        {
            var row = PriceRow.Parse(Text);
            return new Row(row.Tier, row.Above, new Quote(new Price(row.Rates), isEstimate || IsEstimate));
        }
    }

    private sealed record Row(string Tier, long Above, Quote Quote)
    {
        public bool Covers(long inputTokens, string? tier) => Tier == (tier ?? PriceRow.StandardTier) && (Above == 0 || inputTokens > Above);
    }
}
