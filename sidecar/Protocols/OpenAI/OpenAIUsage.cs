using System.Text.Json;
using Rein.Sidecar.Bodies;
using Rein.Sidecar.Metering;

namespace Rein.Sidecar.Protocols.OpenAI;

/// <summary>Reads the token counts of Chat Completions, Responses and the servers that imitate them.</summary>
internal static class OpenAIUsage
{
    /// <summary>Gives false if there are none.</summary>
    public static bool Read(JsonElement usage, TokenTally tally)
    {
        var total = usage.Get("total_tokens"u8).Count;
        if ((usage.Get("prompt_tokens"u8).Or(usage.Get("input_tokens"u8)).Count ?? total) is not { } input)
        {
            return false;
        }

        // The input includes what was cached. DeepSeek and Moonshot each have their own name for that part.
        var details = usage.Get("prompt_tokens_details"u8).Or(usage.Get("input_tokens_details"u8));
        var cached = details.Get("cached_tokens"u8).Or(usage.Get("prompt_cache_hit_tokens"u8)).Or(usage.Get("cached_tokens"u8));
        tally.CachedInput = Math.Min(input, cached.Count ?? 0);
        tally.CacheWrite = Math.Min(input - tally.CachedInput, details.Get("cache_write_tokens"u8).Count ?? 0);
        tally.UncachedInput = input - tally.CachedInput - tally.CacheWrite;

        // xAI and Google leave reasoning out of the output, and only the total shows it.
        var output = usage.Get("completion_tokens"u8).Or(usage.Get("output_tokens"u8)).Count ?? 0;
        tally.Output = Math.Max(output, (total ?? 0) - input);
        tally.Reasoning = usage.Get("completion_tokens_details"u8).Or(usage.Get("output_tokens_details"u8)).Get("reasoning_tokens"u8).Count
            ?? tally.Output - output;
        return true;
    }
}
