using System.Text.Json.Serialization;

namespace Rein.Sidecar.Core.Calls;

/// <summary>The tokens of one model call. The four kinds of input do not overlap, whichever way the provider counts.</summary>
public sealed record Usage
{
    /// <summary>For a call that the provider never ran.</summary>
    public static Usage None { get; } = new();

    public long UncachedInput { get; init; }

    public long CachedInput { get; init; }

    [JsonPropertyName("cache_write_5m")]
    public long CacheWrite5m { get; init; }

    [JsonPropertyName("cache_write_1h")]
    public long CacheWrite1h { get; init; }

    /// <summary>Includes <see cref="Reasoning"/>.</summary>
    public long Output { get; init; }

    public long Reasoning { get; init; }

    /// <summary>The part of <see cref="UncachedInput"/> that is audio.</summary>
    public long? AudioInput { get; init; }

    public long? ImageInput { get; init; }

    /// <summary>The part of <see cref="Output"/> that is audio.</summary>
    public long? AudioOutput { get; init; }

    public long? ImageOutput { get; init; }

    public long? WebSearches { get; init; }

    public long? FileSearches { get; init; }

    /// <summary>For a model that charges by what it reads or makes, and not by tokens. So are the next three.</summary>
    public long? Characters { get; init; }

    public long? Images { get; init; }

    public decimal? AudioSeconds { get; init; }

    public decimal? VideoSeconds { get; init; }

    /// <summary>Set if this is the sum of so many calls in a batch.</summary>
    public long? Calls { get; init; }

    /// <summary>Null for the standard service tier.</summary>
    public string? Tier { get; init; }

    /// <summary>The model that did the work, where that is not the one that was called: behind a deployment, or in a part.</summary>
    public string? Model { get; init; }

    /// <summary>Set if several models or calls did the work. The counts here are then their sums.</summary>
    public IReadOnlyList<Usage>? Parts { get; init; }

    /// <summary>What is billed and is not in the cost, divided by spaces.</summary>
    public string? UnpricedItems { get; init; }

    /// <summary>Set when the provider's final count never arrived.</summary>
    public bool IsEstimate { get; init; }

    [JsonIgnore]
    public long Input => UncachedInput + CachedInput + CacheWrite5m + CacheWrite1h;

    /// <summary>The sum of some parts, which stay apart so that each is priced by its own model and the length of its own input.</summary>
    internal static Usage ByModel(IReadOnlyList<Usage> parts)
    {
        long? SumOf(Func<Usage, long?> count) => parts.Sum(count) is > 0 and var sum ? sum : null;

        return new Usage
        {
            UncachedInput = parts.Sum(part => part.UncachedInput),
            CachedInput = parts.Sum(part => part.CachedInput),
            CacheWrite5m = parts.Sum(part => part.CacheWrite5m),
            CacheWrite1h = parts.Sum(part => part.CacheWrite1h),
            Output = parts.Sum(part => part.Output),
            Reasoning = parts.Sum(part => part.Reasoning),
            WebSearches = SumOf(part => part.WebSearches),
            FileSearches = SumOf(part => part.FileSearches),
            IsEstimate = parts.Any(part => part.IsEstimate),
            Parts = parts,
        };
    }

    /// <summary>Two lists of unpriced items as one. Null if both are.</summary>
    internal static string? Join(string? one, string? other) =>
        one is null || other is null ? one ?? other : string.Join(' ', one.Split(' ').Union(other.Split(' ')));
}
