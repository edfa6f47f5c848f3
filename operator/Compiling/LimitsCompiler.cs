using Rein.Operator.Api;
using Rein.Protos;

namespace Rein.Operator.Compiling;

/// <summary>Compiles a valid Policy's limits, prices and audit settings. What it does not use stays unset.</summary>
internal static class LimitsCompiler
{
    public static void Compile(PolicySpec spec, PolicyConfig config)
    {
        var limits = new Limits
        {
            Budgets = { spec.Limits.Budgets.Select(Compile) },
            Rates = { spec.Limits.Rates.Select(Compile) },
            Hours = spec.Limits.Hours is { } hours ? Compile(hours) : null,
            IdenticalToolCalls = (uint)(spec.Limits.IdenticalToolCalls ?? 0),
            BlockOnLoop = spec.Limits.BlockOnLoop,
        };
        var audit =
            new AuditSettings { Required = spec.Audit.Required, Arguments = spec.Audit.Arguments, CaptureHeaders = { spec.Audit.CaptureHeaders } };

        config.Limits = limits.CalculateSize() > 0 ? limits : null;
        config.AuditSettings = audit.CalculateSize() > 0 ? audit : null;
        config.Prices.AddRange(spec.Models.Prices.Select(Compile));
        config.PriceTable = spec.Models.PriceTable ?? "";
    }

    private static Budget Compile(BudgetSpec budget) => new()
    {
        Name = budget.Name,
        InTokens = budget.Tokens is not null,
        CapOutput = budget.CapOutput,
        PerRun = budget.Scope == BudgetScope.Run,
        Terms = $"{budget.Usd}/{budget.Tokens}/{budget.Per}/{budget.TimeZone}/{budget.Scope}",
    };

    private static Rate Compile(RateSpec rate) => new() { Name = rate.Name, Connector = rate.Connector ?? "", PerRun = rate.Scope == RateScope.Run };

    private static AllowedHours Compile(HoursSpec hours) => new()
    {
        From = ClockTimes.Minutes(hours.From)!.Value,
        To = ClockTimes.Minutes(hours.To)!.Value,
        Days = { hours.Days?.Select(day => (uint)day) ?? [] },
        TimeZone = hours.TimeZone ?? "UTC",
    };

    private static ModelPrice Compile(PriceSpec price) => new()
    {
        Model = price.Model,
        Input = price.Input ?? "",
        Output = price.Output ?? "",
        Cached = price.Cached ?? "",
        CacheWrite = price.CacheWrite ?? "",
        CacheWrite1H = price.CacheWrite1h ?? "",
        Reasoning = price.Reasoning ?? "",
        Tier = price.Tier ?? "",
        OtherRates = { price.OtherRates().ToDictionary() },
    };
}
