using System.ComponentModel;

namespace Rein.Operator.Api;

internal sealed record LimitsSpec
{
    [Description("Caps on what model calls may cost, across all of an agent's pods.")]
    public IReadOnlyList<BudgetSpec> Budgets { get; init; } = [];

    [Description("Caps on requests in a sliding window, across all of an agent's pods.")]
    public IReadOnlyList<RateSpec> Rates { get; init; } = [];

    [Description("When the agents may start requests. By default always.")]
    public HoursSpec? Hours { get; init; }

    [Description("How often a pod may make the same tool call with nothing new in between. The next one is refused.")]
    public int? IdenticalToolCalls { get; init; }

    [Description("Also blocks the Agent when identicalToolCalls is exceeded, until a person unblocks it.")]
    public bool BlockOnLoop { get; init; }
}

internal sealed record BudgetSpec
{
    [Description("Keys the counter, so that what has been spent survives edits to the Policy.")]
    public string Name { get; init; } = "";

    [Description("The cap in US dollars, in quotes, such as \"25.00\". Not together with tokens.")]
    public string? Usd { get; init; }

    [Description("The cap in input and output tokens together.")]
    public long? Tokens { get; init; }

    [Description("The calendar period after which it starts again. Total never does.")]
    public BudgetPeriod? Per { get; init; }

    [Description("The IANA zone whose calendar counts, such as Europe/Berlin. The default is UTC.")]
    public string? TimeZone { get; init; }

    [Description("Agent, the default, gives each agent the whole amount. Run gives it to each run. Shared is one amount for all.")]
    public BudgetScope Scope { get; init; }

    [Description("Where a call's worst case does not fit, lowers its limit on output tokens to what does, instead of refusing it.")]
    public bool CapOutput { get; init; }
}

internal enum BudgetPeriod
{
    Hour,
    Day,
    Month,
    Total,
}

internal enum BudgetScope
{
    Agent,
    Shared,
    Run,
}

internal enum RateScope
{
    Agent,
    Run,
}

internal sealed record RateSpec
{
    [Description("Keys the counter.")]
    public string Name { get; init; } = "";

    [Description("How many requests each agent may start in the window.")]
    public int? Requests { get; init; }

    [Description("The window, such as 1m.")]
    public string? Window { get; init; }

    [Description("Counts only requests to this connector. By default all of them count.")]
    public string? Connector { get; init; }

    [Description("Agent, the default, counts all of an agent's requests together. Run counts each run by itself.")]
    public RateScope Scope { get; init; }
}

internal sealed record HoursSpec
{
    [Description("The start, such as \"08:00\". The default is midnight.")]
    public string? From { get; init; }

    [Description("The end, which is not included. One that is before the start is on the next day.")]
    public string? To { get; init; }

    [Description("The days on which the hours start. By default all.")]
    public IReadOnlyList<DayOfWeek>? Days { get; init; }

    [Description("The IANA zone of the clock, such as Europe/Berlin. The default is UTC.")]
    public string? TimeZone { get; init; }
}

internal sealed record PriceSpec
{
    [Description("A glob over the model.")]
    public string Model { get; init; } = "";

    [Description("US dollars per million input tokens, in quotes.")]
    public string? Input { get; init; }

    [Description("The same for output tokens.")]
    public string? Output { get; init; }

    [Description("For input read from the provider's cache. By default as input.")]
    public string? Cached { get; init; }

    [Description("For input written to the cache. By default as input.")]
    public string? CacheWrite { get; init; }

    [Description("For input written to the cache for an hour. By default as cacheWrite.")]
    public string? CacheWrite1h { get; init; }

    [Description("For reasoning tokens. By default as output.")]
    public string? Reasoning { get; init; }

    [Description("For audio input tokens. By default as input.")]
    public string? AudioInput { get; init; }

    [Description("For audio output tokens. By default as output.")]
    public string? AudioOutput { get; init; }

    [Description("For image input tokens. By default as input.")]
    public string? ImageInput { get; init; }

    [Description("For image output tokens. By default as output.")]
    public string? ImageOutput { get; init; }

    [Description("US dollars per million characters of speech.")]
    public string? Characters { get; init; }

    [Description("US dollars per thousand web searches.")]
    public string? WebSearch { get; init; }

    [Description("US dollars per thousand file searches.")]
    public string? FileSearch { get; init; }

    [Description("US dollars for each image.")]
    public string? Image { get; init; }

    [Description("US dollars for an hour of audio.")]
    public string? AudioHour { get; init; }

    [Description("US dollars for a second of video.")]
    public string? VideoSecond { get; init; }

    [Description("The service tier that these prices are for, such as priority, flex or batch. By default the standard one.")]
    public string? Tier { get; init; }

    /// <summary>Those beyond the six for text that are set, by their fields.</summary>
    public IEnumerable<(string Name, string Dollars)> OtherRates()
    {
        (string Name, string? Dollars)[] rates =
        [
            ("audioInput", AudioInput), ("audioOutput", AudioOutput), ("imageInput", ImageInput), ("imageOutput", ImageOutput),
            ("characters", Characters), ("webSearch", WebSearch), ("fileSearch", FileSearch), ("image", Image), ("audioHour", AudioHour),
            ("videoSecond", VideoSecond),
        ];
        return rates.Where(rate => rate.Dollars is not null).Select(rate => (rate.Name, rate.Dollars!));
    }
}

internal sealed record AuditSpec
{
    [Description("Stops the agents' traffic when their records can no longer be kept. By default a gap is recorded instead.")]
    public bool Required { get; init; }

    [Description("Up to 10 request headers to record and then remove, each cut at 256 bytes.")]
    public IReadOnlyList<string> CaptureHeaders { get; init; } = [];

    [Description("Records the arguments of tool calls, without secrets or what rules redact, and each cut at 1,000 characters.")]
    public bool Arguments { get; init; }
}
