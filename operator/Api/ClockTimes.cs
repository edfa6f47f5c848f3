using System.Globalization;

namespace Rein.Operator.Api;

/// <summary>Reads the times of day and the zones in a spec.</summary>
internal static class ClockTimes
{
    /// <summary>Minutes after midnight, or null for text that is no time. Nothing, and 24:00, are midnight.</summary>
    public static uint? Minutes(string? text)
    {
        if (text is null or "24:00")
        {
            return 0;
        }

        return TimeOnly.TryParseExact(text, "H:mm", CultureInfo.InvariantCulture, DateTimeStyles.None, out var time)
            ? (uint)time.ToTimeSpan().TotalMinutes
            : null;
    }

    /// <summary>UTC for nothing, and null for an unknown zone.</summary>
    public static TimeZoneInfo? Zone(string? id) => TimeZoneInfo.TryFindSystemTimeZoneById(id ?? "UTC", out var zone) ? zone : null;
}
