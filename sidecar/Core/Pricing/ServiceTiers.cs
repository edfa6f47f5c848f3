using Rein.Sidecar.Core.Calls;

namespace Rein.Sidecar.Core.Pricing;

/// <summary>The tiers at which providers sell the same model for more or for less.</summary>
internal static class ServiceTiers
{
    public const string Batch = "batch";

    /// <summary>The most that any dearer tier in the table costs, as a multiple of its standard price.</summary>
    private const decimal SteepestMarkup = 2.5m;

    /// <summary>From any provider's word for it. Null for the standard one.</summary>
    public static string? Of(string? word) => word?.ToLowerInvariant().Replace("on_demand_", "") switch
    {
        null or "" or "auto" or "default" or "standard" or "standard_only" or "on_demand" or "unspecified" or "traffic_type_unspecified" => null,

        // Capacity that is bought in advance is counted at the list price.
        "scale" or "reserved" or "provisioned_throughput" => null,
        var other => Recordable.Name(other),
    };

    /// <summary>For a tier that has no price, the multiple of the standard price that it is taken to cost.</summary>
    public static decimal Markup(string tier) => tier is Batch or "flex" or "offpeak" ? 1 : SteepestMarkup;
}
