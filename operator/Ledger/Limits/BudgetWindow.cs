using Rein.Operator.Api;

namespace Rein.Operator.Ledger.Limits;

/// <summary>One period of a budget, as instants.</summary>
/// <param name="Start">Included.</param>
/// <param name="End">Not included. Null for a budget that never resets.</param>
internal sealed record BudgetWindow(DateTimeOffset Start, DateTimeOffset? End)
{
    /// <summary>Every zone changes its clocks on a quarter hour.</summary>
    private static readonly TimeSpan Step = TimeSpan.FromMinutes(15);

    public static BudgetWindow Around(DateTimeOffset now, BudgetPeriod period, TimeZoneInfo zone)
    {
        var local = TimeZoneInfo.ConvertTime(now, zone);
        var today = local.Date;
        var month = today.AddDays(1 - today.Day);
        var hour = now.AddTicks(-(local.Ticks % TimeSpan.TicksPerHour));
        return period switch
        {
            BudgetPeriod.Hour => new(hour, hour.AddHours(1)),
            BudgetPeriod.Day => new(StartOf(today, zone), StartOf(today.AddDays(1), zone)),
            BudgetPeriod.Month => new(StartOf(month, zone), StartOf(month.AddMonths(1), zone)),
            _ => new(DateTimeOffset.UnixEpoch, null),
        };
    }

    /// <summary>The first instant of a local date. In some zones midnight is skipped, or comes twice.</summary>
    private static DateTimeOffset StartOf(DateTime date, TimeZoneInfo zone)
    {
        while (zone.IsInvalidTime(date))
        {
            date += Step;
        }

        var offset = zone.IsAmbiguousTime(date) ? zone.GetAmbiguousTimeOffsets(date).Max() : zone.GetUtcOffset(date);
        return new DateTimeOffset(date, offset).ToUniversalTime();
    }
}
