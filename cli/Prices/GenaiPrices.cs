using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Rein.Common.Prices;

namespace Rein.Cli.Prices;

/// <summary>Turns the data of the genai-prices project into rows of Rein's table.</summary>
internal static partial class GenaiPrices
{
    public const string Url = "https://raw.githubusercontent.com/pydantic/genai-prices/main/prices/new_data/v2/data.json";

    /// <summary>Its name for each provider, and ours.</summary>
    private static readonly (string Id, string Provider)[] Providers =
    [
        ("openai", "openai"), ("anthropic", "anthropic"), ("google", "google"), ("mistral", "mistral"), ("deepseek", "deepseek"),
        ("moonshotai", "moonshot"), ("zhipuai", "zhipu"), ("zai", "zai"), ("minimax", "minimax"), ("x-ai", "xai"), ("aws", "aws"),
        ("azure", "azure"), ("groq", "groq"), ("cohere", "cohere"), ("openrouter", "openrouter"),
    ];

    /// <summary>In the order of <see cref="PriceRow.RateNames"/>.</summary>
    private static readonly string[] Fields =
    [
        "input_mtok", "output_mtok", "cache_read_mtok", "cache_write_mtok", "cache_write_1h_mtok", "output_reasoning_mtok", "input_audio_mtok",
        "output_audio_mtok", "input_image_mtok", "output_image_mtok", "input_mchars", "web_searches_kcount", "storage_searches_kcount",
        "output_images", "audio_hours",
    ];

    /// <summary>The rows of one model stand together.</summary>
    public static IEnumerable<PriceRow> Read(JsonArray providers, DateOnly today) =>
        from known in Providers
        from model in providers.FirstOrDefault(provider => (string?)provider!["id"] == known.Id)?["models"]!.AsArray() ?? []
        from row in RowsOf(known.Provider, model!, today.ToString("O", CultureInfo.InvariantCulture))
        select row;

    private static IEnumerable<PriceRow> RowsOf(string provider, JsonNode model, string today)
    {
        var globs = string.Join(' ', GlobsOf(model["match"]!).Where(glob => !glob.Any(char.IsWhiteSpace)).Distinct()).ToLowerInvariant();
        var id = (string)model["id"]!;
        var standard = id.EndsWith(":free", StringComparison.Ordinal) ? new JsonObject { ["input_mtok"] = 0 } : Current(model["prices"]!, today);
        var tiers = new OrderedDictionary<string, JsonNode> { [PriceRow.StandardTier] = standard };
        foreach (var variant in (model["price_variants"]?.AsArray() ?? []).Where(variant => HasStarted(variant!, today)))
        {
            if (variant!["when"]!.AsObject().ToList() is [{ Key: "service_tier" or "processing", Value: var tier }] && $"{tier}" != "default")
            {
                tiers[$"{tier}"] = variant["prices"]!;
            }
        }

        foreach (var (tier, prices) in globs.Length == 0 ? [] : tiers)
        {
            JsonNode?[] rates = [.. Fields.Select(field => prices[field] ?? standard[field])];
            var steps = rates.OfType<JsonObject>().SelectMany(rate => rate["tiers"]!.AsArray()).Select(step => (long)step!["start"]!);
            foreach (var above in rates.Any(rate => rate is not null) ? steps.Append(0).Distinct().Order().ToList() : [])
            {
                var given = PriceRow.RateNames.Zip(rates).Where(rate => rate.Second is not null);
                yield return new PriceRow(provider, globs, tier, above, given.ToDictionary(rate => rate.First, rate => At(rate.Second!, above)));
            }
        }
    }

    private static bool HasStarted(JsonNode prices, string today) => string.CompareOrdinal((string?)prices["constraint"]?["start_date"], today) <= 0;

    /// <summary>The prices in force today. Where they depend on the time of day, the dearest.</summary>
    private static JsonNode Current(JsonNode prices, string today)
    {
        if (prices is not JsonArray history)
        {
            return prices;
        }

        var started = history.Where(entry => HasStarted(entry!, today)).ToList();
        var standing = started.FindLastIndex(entry => entry!["constraint"]?["start_time"] is null);
        var candidates = started.Skip(standing).Select(entry => entry!["prices"]!);
        return candidates.MaxBy(each => each["input_mtok"] is { } rate ? At(rate, 0) : 0) ?? new JsonObject();
    }

    private static decimal At(JsonNode rate, long inputTokens)
    {
        var step = (rate as JsonObject)?["tiers"]!.AsArray().LastOrDefault(tier => (long)tier!["start"]! <= inputTokens);
        var dollars = step?["price"] ?? (rate as JsonObject)?["base"] ?? rate;
        return Math.Round(decimal.Parse(dollars.ToJsonString(), NumberStyles.Float, CultureInfo.InvariantCulture), 9);
    }

    /// <summary>A clause that no glob can express is left out, so that its models are unpriced rather than mispriced.</summary>
    private static IEnumerable<string> GlobsOf(JsonNode match) => match.AsObject().First() switch
    {
        ("or", var clauses) => clauses!.AsArray().SelectMany(clause => GlobsOf(clause!)),

        // The rest of these take away models that have rows of their own.
        ("and", var clauses) => GlobsOf(clauses![0]!),
        ("equals", var text) => [$"{text}"],
        ("starts_with", var text) => [$"{text}*"],
        ("ends_with", var text) => [$"*{text}"],
        ("contains", var text) => [$"*{text}*"],
        ("regex", var text) => GlobsOfPattern($"{text}"),
        _ => [],
    };

    private static IEnumerable<string> GlobsOfPattern(string pattern)
    {
        static string Hashes(Match digits) => new('#', digits.Groups[1].Success ? digits.Groups[1].Value[0] - '0' : 1);

        var plain = PlainPattern().Match(Digits().Replace(pattern.Replace("[-@]", "-"), Hashes));
        return plain.Success ? [plain.Groups["text"].Value.Replace(@"\.", ".") + (plain.Groups["end"].Success ? "" : "*")] : [];
    }

    [GeneratedRegex(@"\\d(?:\{(\d)\})?")]
    private static partial Regex Digits();

    [GeneratedRegex(@"\A\^(?<text>([\w#/:-]|\\\.)+)(?<end>\$)?\z")]
    private static partial Regex PlainPattern();
}
