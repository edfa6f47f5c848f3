using System.Globalization;
using Rein.Policy.Cel.Functions;
using Rein.Policy.Cel.Values;
using Rein.Policy.Documents;
using static Rein.Policy.Cel.Functions.Overload;
using Kind = Rein.Policy.Cel.Values.ValueKind;

namespace Rein.Policy.Conditions;

/// <summary>Keep's functions on text, time and rates.</summary>
internal static class RuleFunctions
{
    private const Kind Text = Kind.String;

    private static readonly string[] Days = Array.ConvertAll(Enum.GetNames<DayOfWeek>(), day => day.ToLowerInvariant());

    public static IEnumerable<Overload> All =>
    [
        Function("lower", [Text], Text, (x, _) => x[0].LowercaseString),
        Function("upper", [Text], Text, (x, _) => x[0].AsString.ToUpperInvariant()),
        Function("estimateTokens", [Text], Kind.Int, (x, _) => CodePoints.Count(x[0].OriginalString) / 4),
        Function("containsAny", [Text, Kind.List], Kind.Bool, ContainsAny),
        Function("matchesDomain", [Text, Kind.List], Kind.Bool, MatchesDomain),

        Function("dayOfWeek", [Kind.Timestamp], Text, (x, _) => DayIn(x[0], "UTC")),
        Function("dayOfWeek", [Kind.Timestamp, Text], Text, (x, _) => DayIn(x[0], x[1].OriginalString)) with
        {
            Prepare = site => TimeFunctions.CheckZone(site, 1),
        },
        Function("inTimeWindow", [Kind.Timestamp, Text, Text, Text], Kind.Bool, InTimeWindow) with { Prepare = CheckTimeWindow },
        Function("rateCount", [Text, Text], Kind.Int, RateCount) with { IsPure = false, Prepare = CheckRateWindow },
    ];

    private static Value ContainsAny(ReadOnlySpan<Value> x, Frame frame)
    {
        var text = x[0].LowercaseString;
        foreach (var term in x[1].AsList.Items)
        {
            if (term.Kind != Text)
            {
                return Value.Error("containsAny needs a list of strings");
            }

            if (!StringFunctions.TrySearch(text, term.AsString, frame) || text.Contains(term.LowercaseString))
            {
                return true;
            }
        }

        return false;
    }

    private static Value MatchesDomain(ReadOnlySpan<Value> x, Frame frame)
    {
        var at = x[0].AsString.LastIndexOf('@');
        var domain = x[0].AsString.AsSpan(at + 1);
        foreach (var listed in x[1].AsList.Items)
        {
            if (listed.Kind != Text)
            {
                return Value.Error("matchesDomain needs a list of strings");
            }

            if (at >= 0
                && domain.EndsWith(listed.AsString, StringComparison.OrdinalIgnoreCase)
                && domain[..^listed.AsString.Length] is [] or [.., '.'])
            {
                return true;
            }
        }

        return false;
    }

    private static string DayIn(Value timestamp, string zone) =>
        TimeZones.ToLocal(timestamp, zone) is { } local ? Days[(int)local.DayOfWeek] : "";

    private static Value InTimeWindow(ReadOnlySpan<Value> x, Frame frame)
    {
        if (TimeZones.ParseClock(x[1].AsString) is not { } start
            || TimeZones.ParseClock(x[2].AsString) is not { } end
            || TimeZones.ToLocal(x[0], x[3].OriginalString)?.TimeOfDay is not { } time)
        {
            return false;
        }

        return start <= end ? time >= start && time < end : time >= start || time < end;
    }

    private static FunctionBody? CheckTimeWindow(CallSite site)
    {
        for (var index = 1; index <= 2; index++)
        {
            if (site.Text(index) is { } clock && TimeZones.ParseClock(clock) is null)
            {
                site.Report(index, Severity.Warning, $"'{clock}' is not HH:MM from 00:00 to 23:59, so inTimeWindow is always false.");
            }
        }

        return TimeFunctions.CheckZone(site, 3);
    }

    private static Value RateCount(ReadOnlySpan<Value> x, Frame frame) =>
        ParseRateWindow(x[1].AsString) is { } window
            ? ((CallFrame)frame).CountRate(x[0].AsString, window)
            : Value.Error("the window of rateCount must be a whole number of s, m or h, from 1s to 24h");

    private static FunctionBody? CheckRateWindow(CallSite site)
    {
        if (site.Text(1) is { } window && ParseRateWindow(window) is null)
        {
            site.Report(1, Severity.Error, $"'{window}' is not a window. Use a whole number and s, m or h, from '1s' to '24h'.");
        }

        return null;
    }

    private static TimeSpan? ParseRateWindow(ReadOnlySpan<char> text)
    {
        if (text is not [.. var digits, var unit] || !int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var count))
        {
            return null;
        }

        var seconds = count * unit switch { 's' => 1L, 'm' => 60L, 'h' => 3600L, _ => 0L };
        return seconds >= 1 && seconds <= RateCounters.MaxWindow.TotalSeconds ? TimeSpan.FromSeconds(seconds) : null;
    }
}
