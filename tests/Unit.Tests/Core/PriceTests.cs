using Rein.Common;
using Rein.Common.Prices;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Pricing;

namespace Rein.Unit.Tests.Core;

public sealed class PriceTests
{
    [Fact]
    public void EveryKindOfToken_HasItsOwnPrice_InExactArithmetic()
    {
        var usage = new Usage { UncachedInput = 1, CachedInput = 10, CacheWrite5m = 100, CacheWrite1h = 1000, Output = 110_000, Reasoning = 100_000 };

        Assert.Equal(0.0654321m, Price.Parse("0.1", "0.5", "0.2", "0.3", "0.4", "0.6").CostOf(usage));
        Assert.Equal(0.0551111m, Price.Parse("0.1", "0.5", "", "", "", "").CostOf(usage));
    }

    [Fact]
    public void TinyCost_IsNeverRoundedToNothing() => Assert.Equal(1, Money.ToNanos(0.0000000001m));

    [Theory]
    [InlineData("openai", "gpt-4o")]
    [InlineData("openai", "gpt-4o-mini-2024-07-18")]
    [InlineData("anthropic", "claude-sonnet-4-5-20250929")]
    [InlineData("google", "models/gemini-2.5-pro")]
    [InlineData("openrouter", "google/gemini-2.5-pro")]
    [InlineData("my-azure", "gpt-4o")]
    public void Table_HasTheUsualModels(string connector, string model) =>
        Assert.True(
            PriceTable.BuiltIn.Find(connector, model, inputTokens: 0)?.Price is { Input: > 0, Output: > 0 } price && price.Cached < price.Input);

    [Fact]
    public void LongInput_CostsMore_WhereTheProviderSaysSo() =>
        Assert.True(PriceTable.BuiltIn.Find("google", "gemini-2.5-pro", 200_001)?.Price.Input > PriceTable.BuiltIn.Find("google", "gemini-2.5-pro",
            200_000)?.Price.Input);

    [Fact]
    public void EveryRowOfTheTable_CanBeRead()
    {
        var lines = File.ReadAllLines(Repository.PathOf("sidecar/Core/Pricing/prices.tsv"));

        Assert.Matches(@"on \d{4}-\d\d-\d\d, from @pydantic/genai-prices", lines[0]);
        Assert.All(
            lines.Where(line => !line.StartsWith('#')),
            line => Assert.Equal(line, PriceRow.Parse(line).ToString()));
    }

    [Fact]
    public void UnknownModel_HasNoPrice() => Assert.Null(PriceTable.BuiltIn.Find("openai", "claude-sonnet-4-5", 0));
}
