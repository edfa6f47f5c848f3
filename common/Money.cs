using System.Globalization;

namespace Rein.Common;

/// <summary>Dollars are reckoned as decimals, and counted and stored as whole billionths, so that sums are exact in any store.</summary>
public static class Money
{
    /// <summary>Far above any real amount, and low enough that sums of billionths cannot overflow.</summary>
    public const decimal MaxDollars = 1_000_000_000m;

    private const decimal NanosPerDollar = 1_000_000_000m;

    /// <summary>Rounds up, so that no call is free.</summary>
    public static long ToNanos(decimal dollars) => (long)decimal.Ceiling(Math.Clamp(dollars, 0, MaxDollars) * NanosPerDollar);

    public static decimal ToDollars(long nanos) => nanos / NanosPerDollar;

    /// <summary>Reads plain decimal text such as <c>25.00</c>, and gives null for anything else.</summary>
    public static decimal? Parse(string? text) =>
        decimal.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var amount) && amount <= MaxDollars ? amount : null;

    /// <summary>In cents, and finer only for an amount that cents would hide.</summary>
    public static string Format(decimal dollars) => dollars.ToString(dollars < 0.1m ? "$0.00####" : "$0.00", CultureInfo.InvariantCulture);
}
