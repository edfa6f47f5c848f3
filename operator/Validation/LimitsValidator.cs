using Rein.Common;
using Rein.Common.Prices;
using Rein.Operator.Api;

namespace Rein.Operator.Validation;

/// <summary>Checks a Policy's limits, prices and audit settings.</summary>
internal static class LimitsValidator
{
    private const int MaxCapturedHeaders = 10;
    private const long MaxTokens = 1_000_000_000_000_000;

    private static readonly TimeSpan LongestRateWindow = TimeSpan.FromDays(1);

    /// <summary>Headers that hold a key, and those without which a request would mean something else.</summary>
    private static readonly string[] UncapturableHeaders =
    [
        "authorization", "proxy-authorization", "cookie", "set-cookie", "x-api-key", "api-key", "x-goog-api-key",
        "host", "connection", "upgrade", "content-length", "content-type", "content-encoding", "transfer-encoding",
    ];

    public static void Check(PolicySpec spec, ProblemList problems)
    {
        var limits = spec.Limits;
        CheckNamed(limits.Budgets, "spec.limits.budgets", budget => budget.Name, CheckBudget, problems);
        CheckNamed(limits.Rates, "spec.limits.rates", rate => rate.Name, CheckRate, problems);
        if (limits.Hours is { } hours)
        {
            CheckHours(hours, "spec.limits.hours", problems);
        }

        if (limits.IdenticalToolCalls < 1)
        {
            problems.Error("spec.limits.identicalToolCalls", "must be 1 or more. Leave it out for no limit.");
        }
        else if (limits is { BlockOnLoop: true, IdenticalToolCalls: null })
        {
            problems.Missing("spec.limits", "has blockOnLoop, which needs identicalToolCalls.");
        }

        foreach (var (index, price) in spec.Models.Prices.Index())
        {
            CheckPrice(price, $"spec.models.prices[{index}]", problems);
        }

        if (spec.Models.PriceTable is { } table)
        {
            CheckTable(table, "spec.models.priceTable", problems);
        }

        CheckHeaders(spec.Audit.CaptureHeaders, "spec.audit.captureHeaders", problems);
    }

    private static void CheckNamed<T>(
        IReadOnlyList<T> items,
        string path,
        Func<T, string> nameOf,
        Action<T, string, ProblemList> check,
        ProblemList problems)
    {
        var seen = new HashSet<string>();
        foreach (var (index, item) in items.Index())
        {
            CommonChecks.Name(nameOf(item), $"{path}[{index}].name", problems);
            if (!seen.Add(nameOf(item)))
            {
                problems.Error($"{path}[{index}].name", $"'{nameOf(item)}' is used twice. The name keys the counter, so each needs its own.");
            }

            check(item, $"{path}[{index}]", problems);
        }
    }

    private static void CheckBudget(BudgetSpec budget, string path, ProblemList problems)
    {
        if ((budget.Usd is null) == (budget.Tokens is null) || budget.Per is null)
        {
            problems.Missing(path, "needs either usd or tokens, and per: Hour, Day, Month or Total.");
        }

        if (budget.Tokens is < 0 or > MaxTokens)
        {
            problems.Error($"{path}.tokens", $"must be between 0 and {MaxTokens}.");
        }

        CheckDollars(budget.Usd, $"{path}.usd", problems);
        CheckZone(budget.TimeZone, $"{path}.timeZone", problems);
    }

    private static void CheckRate(RateSpec rate, string path, ProblemList problems)
    {
        if (rate.Requests is null || rate.Window is null)
        {
            problems.Missing(path, "needs requests and a window, such as requests: 60 and window: 1m.");
        }

        if (rate.Requests < 1)
        {
            problems.Error($"{path}.requests", "must be 1 or more. To allow none, deny or block instead.");
        }

        CommonChecks.Name(rate.Connector, $"{path}.connector", problems);
        CommonChecks.Duration(rate.Window, $"{path}.window", problems);
        if (Durations.Parse(rate.Window) > LongestRateWindow)
        {
            problems.Error($"{path}.window", "may be 24h at most. For longer periods, use a budget.");
        }
    }

    private static void CheckHours(HoursSpec hours, string path, ProblemList problems)
    {
        foreach (var (field, text) in new[] { ("from", hours.From), ("to", hours.To) }.Where(time => ClockTimes.Minutes(time.Item2) is null))
        {
            problems.Error($"{path}.{field}", $"'{text}' is not a time. Use the 24-hour clock, in quotes, as in \"20:00\".");
        }

        if (hours is { From: not null } && hours.From == hours.To)
        {
            problems.Error($"{path}.to", "is the same as from. Leave both out for whole days.");
        }

        if (hours.Days is [])
        {
            problems.Error($"{path}.days", "is empty. List some, or leave the field out.");
        }

        CheckZone(hours.TimeZone, $"{path}.timeZone", problems);
    }

    private static void CheckPrice(PriceSpec price, string path, ProblemList problems)
    {
        var isByUnit = (price.Characters ?? price.Image ?? price.AudioHour ?? price.VideoSecond) is not null;
        if (string.IsNullOrWhiteSpace(price.Model) || ((price.Input is null || price.Output is null) && !isByUnit))
        {
            problems.Missing(path, "needs a model, and input and output in dollars per million tokens, as in \"1.00\".");
        }

        CheckDollars(price.Input, $"{path}.input", problems);
        CheckDollars(price.Output, $"{path}.output", problems);
        CheckDollars(price.Cached, $"{path}.cached", problems);
        CheckDollars(price.CacheWrite, $"{path}.cacheWrite", problems);
        CheckDollars(price.CacheWrite1h, $"{path}.cacheWrite1h", problems);
        CheckDollars(price.Reasoning, $"{path}.reasoning", problems);
        price.OtherRates().ToList().ForEach(rate => CheckDollars(rate.Dollars, $"{path}.{rate.Name}", problems));
    }

    private static void CheckTable(string table, string path, ProblemList problems)
    {
        if (table.Length > PriceSheet.MaxLength || PriceSheet.DateOf(table) is null)
        {
            problems.Error(path, "must be at most 512 KiB, and start with a line that gives its date. Make it with rein prices.");
            return;
        }

        foreach (var (index, row) in PriceSheet.RowsIn(new StringReader(table)).Index())
        {
            try
            {
                PriceRow.Parse(row);
            }
            catch (FormatException error)
            {
                problems.Error(path, $"row {index + 1} cannot be read: {error.Message}.");
                return;
            }
        }
    }

    private static void CheckHeaders(IReadOnlyList<string> headers, string path, ProblemList problems)
    {
        if (headers.Count > MaxCapturedHeaders)
        {
            problems.Error(path, $"has {headers.Count} headers. Keep at most {MaxCapturedHeaders}.");
        }

        var seen = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach (var (index, header) in headers.Index())
        {
            if (!CommonChecks.IsHttpToken(header))
            {
                problems.Error($"{path}[{index}]", $"'{header}' is not a header name. Use one such as x-request-id.");
            }
            else if (UncapturableHeaders.Contains(header.ToLowerInvariant()))
            {
                problems.Error($"{path}[{index}]", $"'{header}' holds a key or frames the request, so it cannot be captured. Remove it.");
            }
            else if (!seen.Add(header))
            {
                problems.Error($"{path}[{index}]", $"'{header}' is listed twice. Remove one.");
            }
        }
    }

    private static void CheckDollars(string? text, string path, ProblemList problems)
    {
        if (text is not null && Money.Parse(text) is null)
        {
            problems.Error(path, $"'{text}' is not an amount. Write plain digits with a decimal point, as in \"25.00\".");
        }
    }

    private static void CheckZone(string? id, string path, ProblemList problems)
    {
        if (ClockTimes.Zone(id) is null)
        {
            problems.Error(path, $"'{id}' is not a time zone. Use an IANA name, such as Europe/Berlin.");
        }
    }
}
