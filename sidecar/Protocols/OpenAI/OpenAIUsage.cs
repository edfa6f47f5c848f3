using System.Text.Json;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Protocols.OpenAI;

/// <summary>Reads the token counts of Chat Completions, Responses and the servers that imitate them.</summary>
internal static class OpenAIUsage
{
    private static readonly NameSet Counts = new("prompt_tokens input_tokens completion_tokens output_tokens total_tokens cached_tokens "
        + "prompt_cache_hit_tokens prompt_cache_miss_tokens cache_write_tokens reasoning_tokens text_tokens audio_tokens image_tokens "
        + "accepted_prediction_tokens rejected_prediction_tokens total_characters ttl_30m_tokens");

    /// <summary>Gives false if there are none.</summary>
    public static bool Read(JsonElement usage, TokenTally tally)
    {
        if (usage.Get("seconds"u8).Count is { } seconds)
        {
            tally.Extras = tally.Extras with { AudioSeconds = seconds };
            (tally.UncachedInput, tally.Output) = (0, 0);
            return true;
        }

        var total = usage.Get("total_tokens"u8).Count;
        if ((usage.Get("prompt_tokens"u8).Or(usage.Get("input_tokens"u8)).Count ?? total) is not { } input)
        {
            return false;
        }

        // The input includes what was cached. DeepSeek and Moonshot each have their own name for that part.
        var details = usage.Get("prompt_tokens_details"u8).Or(usage.Get("input_tokens_details"u8)).Or(usage.Get("input_token_details"u8));
        var cached = details.Get("cached_tokens"u8).Or(usage.Get("prompt_cache_hit_tokens"u8)).Or(usage.Get("cached_tokens"u8));
        tally.CachedInput = Math.Min(input, cached.Count ?? 0);
        tally.CacheWrite = Math.Min(input - tally.CachedInput, details.Get("cache_write_tokens"u8).Count ?? 0);
        tally.UncachedInput = input - tally.CachedInput - tally.CacheWrite;

        // xAI and Google leave reasoning out of the output, and only the total shows it.
        var output = usage.Get("completion_tokens"u8).Or(usage.Get("output_tokens"u8)).Count ?? 0;
        tally.Output = Math.Max(output, (total ?? 0) - input);
        var made = usage.Get("completion_tokens_details"u8).Or(usage.Get("output_tokens_details"u8));
        tally.Reasoning = made.Get("reasoning_tokens"u8).Count ?? tally.Output - output;
        foreach (var counts in (ReadOnlySpan<JsonElement>)[usage, details, made, details.Get("cache_write_tokens_details"u8)])
        {
            tally.NoteUnknown(counts, Counts);
        }

        tally.NoteMedia(
            (details.Get("audio_tokens"u8).Count, details.Get("image_tokens"u8).Count),
            (made.Get("audio_tokens"u8).Count, made.Get("image_tokens"u8).Count));
        return true;
    }

    /// <summary>For a reply or an event, which may also say what served it.</summary>
    public static bool ReadAll(JsonElement reply, JsonElement usage, TokenTally tally)
    {
        tally.NoteTier(reply.Get("service_tier"u8));
        tally.NoteModel(reply.Get("model"u8));
        return Read(usage, tally);
    }
}
