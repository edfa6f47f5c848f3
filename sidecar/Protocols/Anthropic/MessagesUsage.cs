using System.Text.Json;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Pricing;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Protocols.Anthropic;

/// <summary>Reads what the Messages API says was used.</summary>
internal static class MessagesUsage
{
    private static readonly NameSet Counts = new("input_tokens output_tokens cache_read_input_tokens cache_creation_input_tokens "
        + "ephemeral_5m_input_tokens ephemeral_1h_input_tokens");

    /// <summary>A later event repeats some counts and leaves others out. Gives whether this one counts the output.</summary>
    public static bool Read(JsonElement usage, TokenTally tally)
    {
        ReadTokens(usage, tally);
        tally.NoteUnknown(usage, Counts);
        tally.NoteUnknown(usage.Get("cache_creation"u8), Counts);
        ReadFees(usage.Get("server_tool_use"u8), tally);
        tally.NoteTier(usage.Get("service_tier"u8).Text == ServiceTiers.Batch ? usage.Get("service_tier"u8) : usage.Get("speed"u8));
        if (usage.Get("inference_geo"u8).Text is not (null or "" or "global" or "not_available"))
        {
            tally.NoteUnpriced("inference_geo");
        }

        ReadIterations(usage.Get("iterations"u8), tally);
        return usage.Get("output_tokens"u8).Count is not null;
    }

    private static void ReadTokens(JsonElement usage, TokenTally tally)
    {
        var split = usage.Get("cache_creation"u8);
        tally.UncachedInput = usage.Get("input_tokens"u8).Count ?? tally.UncachedInput;
        tally.CachedInput = usage.Get("cache_read_input_tokens"u8).Count ?? tally.CachedInput;
        tally.CacheWrite1h = split.Get("ephemeral_1h_input_tokens"u8).Count ?? tally.CacheWrite1h;
        tally.CacheWrite = Math.Max(
            usage.Get("cache_creation_input_tokens"u8).Count ?? tally.CacheWrite,
            (split.Get("ephemeral_5m_input_tokens"u8).Count ?? 0) + tally.CacheWrite1h);
        tally.Output = usage.Get("output_tokens"u8).Count ?? tally.Output;
        tally.Reasoning = usage.Get("output_tokens_details"u8).Get("thinking_tokens"u8).Count ?? tally.Reasoning;
    }

    /// <summary>Fetching a page is free. Any other tool is taken to have a fee.</summary>
    private static void ReadFees(JsonElement uses, TokenTally tally)
    {
        foreach (var use in uses.Members)
        {
            if (use.NameEquals("web_search_requests") && use.Value.Count is > 0 and var searches)
            {
                tally.Extras = tally.Extras with { WebSearches = searches };
            }
            else if (use.Value.Count > 0 && !use.NameEquals("web_fetch_requests"))
            {
                tally.NoteUnpriced(Recordable.Name(use.Name));
            }
        }
    }

    /// <summary>Compaction, an advisor and an attempt before a fallback are billed, but only the list of iterations has their tokens.</summary>
    private static void ReadIterations(JsonElement iterations, TokenTally tally)
    {
        if (!iterations.IsArray || iterations.Items.All(iteration => iteration.Get("type"u8).Text == "message"))
        {
            return;
        }

        tally.Parts =
        [
            .. iterations.Items.Select(iteration =>
            {
                var part = new TokenTally(estimatedInput: 0) { IsFinal = true, UncachedInput = 0 };
                ReadTokens(iteration, part);
                return part.ToUsage() with { Model = iteration.Get("model"u8).Text is { } model ? Recordable.Name(model) : null };
            }),
        ];
    }
}
