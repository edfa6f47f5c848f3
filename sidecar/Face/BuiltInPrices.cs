using Rein.Common.Prices;
using Rein.Sidecar.Core.Pricing;

namespace Rein.Sidecar.Face;

/// <summary>The price table of this version.</summary>
public static class BuiltInPrices
{
    public static DateOnly Date => PriceTable.Date;

    public static IReadOnlyList<string> Rows()
    {
        using var file = PriceTable.Open("prices.tsv");
        return [.. PriceSheet.RowsIn(file)];
    }
}
