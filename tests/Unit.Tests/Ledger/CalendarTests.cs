using System.Globalization;
using Rein.Operator.Api;
using Rein.Operator.Ledger.Limits;
using Rein.Protos;
using Rein.Sidecar.Core.Config;

namespace Rein.Unit.Tests.Ledger;

public sealed class CalendarTests
{
    [Theory]
    [InlineData("Day", "Asia/Tokyo", "2030-01-15 14:59", "2030-01-14 15:00", "2030-01-15 15:00")]
    [InlineData("Day", "Asia/Tokyo", "2030-01-15 15:00", "2030-01-15 15:00", "2030-01-16 15:00")]
    [InlineData("Day", "Europe/Berlin", "2024-03-31 12:00", "2024-03-30 23:00", "2024-03-31 22:00")]
    [InlineData("Day", "Europe/Berlin", "2024-10-27 12:00", "2024-10-26 22:00", "2024-10-27 23:00")]
    [InlineData("Day", "America/Sao_Paulo", "2018-11-04 12:00", "2018-11-04 03:00", "2018-11-05 02:00")]
    [InlineData("Day", "America/Havana", "2024-11-03 12:00", "2024-11-03 04:00", "2024-11-04 05:00")]
    [InlineData("Month", "UTC", "2028-02-29 23:59", "2028-02-01 00:00", "2028-03-01 00:00")]
    [InlineData("Month", "America/New_York", "2030-02-01 04:00", "2030-01-01 05:00", "2030-02-01 05:00")]
    [InlineData("Hour", "Asia/Kolkata", "2030-01-15 12:10", "2030-01-15 11:30", "2030-01-15 12:30")]
    [InlineData("Hour", "Europe/Berlin", "2024-10-27 01:30", "2024-10-27 01:00", "2024-10-27 02:00")]
    public void BudgetWindow_FollowsItsZone_ThroughClockChangesAndShortMonths(string per, string zone, string now, string start, string end) =>
        Assert.Equal(new BudgetWindow(Utc(start), Utc(end)), BudgetWindow.Around(Utc(now), Enum.Parse<BudgetPeriod>(per), ClockTimes.Zone(zone)!));

    [Theory]
    [InlineData("08:00", "20:00", "", "2024-03-30 06:30", false)]
    [InlineData("08:00", "20:00", "", "2024-03-31 06:30", true)]
    [InlineData("08:00", "20:00", "", "2024-03-31 18:00", false)]
    [InlineData("22:00", "06:00", "Friday", "2024-03-29 21:00", true)]
    [InlineData("22:00", "06:00", "Friday", "2024-03-30 04:59", true)]
    [InlineData("22:00", "06:00", "Friday", "2024-03-30 05:00", false)]
    [InlineData("22:00", "06:00", "Friday", "2024-03-29 04:00", false)]
    [InlineData("22:00", "06:00", "Friday", "2024-03-30 21:00", false)]
    [InlineData(null, null, "Monday", "2024-03-31 22:00", true)]
    [InlineData(null, null, "Monday", "2024-03-31 21:59", false)]
    public void AllowedHours_FollowTheWallClock_AcrossMidnight(string? from, string? to, string day, string now, bool allowed)
    {
        var hours = new AllowedHours { From = ClockTimes.Minutes(from)!.Value, To = ClockTimes.Minutes(to)!.Value, TimeZone = "Europe/Berlin" };
        hours.Days.AddRange(day == "" ? [] : [(uint)Enum.Parse<DayOfWeek>(day)]);

        Assert.Equal(allowed, new OpeningHours(hours).Include(Utc(now)));
    }

    private static DateTimeOffset Utc(string time) => DateTimeOffset.Parse($"{time}Z", CultureInfo.InvariantCulture);
}
