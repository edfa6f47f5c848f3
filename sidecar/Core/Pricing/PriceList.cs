using Rein.Common.Prices;
using Rein.Protos;
using Rein.Sidecar.Core.Calls;

namespace Rein.Sidecar.Core.Pricing;

/// <summary>What some usage costs.</summary>
/// <param name="Usd">For all of it that has a price.</param>
/// <param name="IsEstimate">Set if a price is only the nearest that is known.</param>
/// <param name="Lacks">What is billed and has no price, divided by spaces.</param>
internal readonly record struct Charge(decimal Usd, bool IsEstimate, string? Lacks);

/// <summary>One agent's prices: its ClusterPolicies', then its Policies', then the table.</summary>
internal sealed class PriceList
{
    private readonly bool _estimates;
    private readonly Entry[] _entries;
    private readonly PriceTable _table;

    public PriceList(IReadOnlyList<PolicyConfig> policies)
    {
        string[] sheets = [.. policies.Select(policy => policy.PriceTable).Where(sheet => sheet.Length > 0)];
        _table = sheets is [] ? PriceTable.BuiltIn : new PriceTable(sheets);
        _estimates = policies.Any(policy => policy.EstimateUnpriced);
        _entries = [.. policies.SelectMany(policy => policy.Prices).Select(Parse)];
        ForCluster = policies.All(policy => policy.ClusterScoped) ? this : new([.. policies.Where(policy => policy.ClusterScoped)]);
    }

    /// <summary>For a ClusterPolicy's budget, which a Policy must not loosen by pricing a model at nothing.</summary>
    public PriceList ForCluster { get; }

    /// <summary>Gives null for a model with no price, unless a Policy asks for an estimate. Unknown is never free.</summary>
    public Charge? CostOf(ModelCall call, Usage usage)
    {
        var own = call.Model is null ? null : Find(call, usage.Model, usage);
        if (own is null || usage.Parts is null)
        {
            return own;
        }

        var total = new Charge(0, IsEstimate: false, usage.UnpricedItems);
        foreach (var part in usage.Parts)
        {
            // A part by a model with no price is charged as the model that was called.
            var charge = Find(call with { Model = part.Model ?? call.Model }, served: null, part)
                ?? Find(call, usage.Model, part).GetValueOrDefault() with { IsEstimate = true };
            total = new Charge(total.Usd + charge.Usd, total.IsEstimate || charge.IsEstimate, Usage.Join(total.Lacks, charge.Lacks));
        }

        return total;
    }

    private static Entry Parse(ModelPrice price)
    {
        string[] forTokens = [price.Input, price.Output, price.Cached, price.CacheWrite, price.CacheWrite1H, price.Reasoning];
        var rates = PriceRow.RateNames.Zip(forTokens, KeyValuePair.Create).Concat(price.OtherRates);
        return new Entry(price.Model, ServiceTiers.Of(price.Tier), Price.Parse(rates));
    }

    /// <param name="call">The call.</param>
    /// <param name="served">The model behind the name that was called, if that is known to be another.</param>
    /// <param name="usage">What it used.</param>
    private Charge? Find(ModelCall call, string? served, Usage usage)
    {
        var (market, model) = (call.Market ?? call.Connector, served ?? call.Model!);
        var input = usage.Input / Math.Max(1, usage.Calls ?? 1);
        Quote? Listed(string? tier) => Own(call.Model!, tier) ?? Own(model, tier);

        // A Policy's own price for a model also keeps the table's tiers from applying to it.
        var standard = Listed(tier: null);
        var ofTier = usage.Tier is null ? null : Listed(usage.Tier) ?? (standard is null ? _table.Find(market, model, input, usage.Tier) : null);
        var quote = ofTier ?? standard ?? _table.Find(market, model, input);
        if (quote is null && _estimates && _table.Estimate(market, model, input) is { } dearest)
        {
            quote = new Quote(dearest, IsEstimate: true);
        }

        if (quote is not var (price, isEstimate) || !price.Covers(usage))
        {
            return null;
        }

        var lacksTier = usage.Tier is not null && ofTier is null;
        var cost = lacksTier ? price.CostOf(usage) * ServiceTiers.Markup(usage.Tier!) : price.CostOf(usage);
        cost *= call.IsRegional && standard is null ? ModelNames.RegionalFactor(model) : 1;
        return new Charge(cost, isEstimate || lacksTier, Usage.Join(usage.UnpricedItems, price.Lacks(usage)));
    }

    private Quote? Own(string model, string? tier)
    {
        foreach (var entry in _entries)
        {
            if (entry.Tier == tier && ModelPattern.Matches(entry.Glob, model))
            {
                return new Quote(entry.Price);
            }
        }

        return null;
    }

    private sealed record Entry(string Glob, string? Tier, Price Price);
}
