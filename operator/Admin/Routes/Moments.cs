using System.Globalization;
using Rein.Common;
using Rein.Operator.Views;

namespace Rein.Operator.Admin.Routes;

internal static class Moments
{
    public const string Advice = "A time such as 2026-01-31T09:00:00Z, or how long ago, such as 90m or 7d.";

    /// <summary>Reads a query parameter. A time with no zone is in UTC.</summary>
    public static DateTimeOffset? Read(string name, string? text, TimeProvider time)
    {
        if (text is null)
        {
            return null;
        }

        if (Durations.Parse(text) is { } ago)
        {
            return time.GetUtcNow() - ago;
        }

        return DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var moment)
            ? moment
            : throw AdminError.BadRequest($"{name}: '{text}' is neither a time nor a duration. {Advice}");
    }
}
