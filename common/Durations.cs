using System.Globalization;
using System.Text.RegularExpressions;

namespace Rein.Common;

/// <summary>Reads durations as Kubernetes writes them, such as <c>30s</c> and <c>1h30m</c>, and days as well.</summary>
public static partial class Durations
{
    private static readonly TimeSpan Longest = TimeSpan.FromDays(3650);

    /// <summary>Gives null unless the text is a duration above zero.</summary>
    public static TimeSpan? Parse(string? text)
    {
        if (text is null || Pattern().Match(text) is not { Success: true } match)
        {
            return null;
        }

        var milliseconds = match.Groups["number"].Captures
            .Zip(match.Groups["unit"].Captures)
            .Sum(part => double.Parse(part.First.Value, CultureInfo.InvariantCulture) * MillisecondsIn(part.Second.Value));
        return milliseconds >= 1 && milliseconds <= Longest.TotalMilliseconds ? TimeSpan.FromMilliseconds(milliseconds) : null;
    }

    private static long MillisecondsIn(string unit) => unit switch
    {
        "ms" => 1,
        "s" => TimeSpan.MillisecondsPerSecond,
        "m" => TimeSpan.MillisecondsPerMinute,
        "h" => TimeSpan.MillisecondsPerHour,
        _ => TimeSpan.MillisecondsPerDay,
    };

    [GeneratedRegex(@"\A((?<number>[0-9]{1,12}(\.[0-9]{1,9})?)(?<unit>ms|s|m|h|d))+\z")]
    private static partial Regex Pattern();
}
