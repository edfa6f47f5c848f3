using System.Text.Json;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.Gemini;

/// <summary>Reads what Gemini says was used.</summary>
internal static class GeminiUsage
{
    private static readonly NameSet Counts = new("promptTokenCount initialPromptTokenCount toolUsePromptTokenCount candidatesTokenCount "
        + "cachedContentTokenCount thoughtsTokenCount totalTokenCount");

    public static bool Read(JsonElement usage, TokenTally tally)
    {
        if (usage.Get("promptTokenCount").Count is not { } prompt)
        {
            return false;
        }

        var input = prompt + (usage.Get("toolUsePromptTokenCount").Count ?? 0);
        var candidates = usage.Get("candidatesTokenCount").Count ?? 0;
        tally.CachedInput = Math.Min(prompt, usage.Get("cachedContentTokenCount").Count ?? 0);
        tally.UncachedInput = input - tally.CachedInput;
        tally.Reasoning = usage.Get("thoughtsTokenCount").Count ?? 0;

        // Some models count their thoughts among the candidates, and then the total is complete without them.
        tally.Output = input + candidates == usage.Get("totalTokenCount").Count ? candidates : candidates + tally.Reasoning;
        tally.NoteMedia(MediaIn(usage.Get("promptTokensDetails")), MediaIn(usage.Get("candidatesTokensDetails")));
        tally.NoteUnknown(usage, Counts);
        tally.NoteTier(usage.Get("trafficType").Or(usage.Get("serviceTier")));
        return true;
    }

    /// <summary>Gemini 2 charges once for a prompt that searched, and later models for each query.</summary>
    public static void ReadSearches(JsonElement chunk, JsonElement candidate, Reply reply)
    {
        var grounding = candidate.Get("groundingMetadata");
        var isByPrompt = chunk.Get("modelVersion").Raw.StartsWith("\"gemini-2"u8);
        foreach (var query in grounding.Get("webSearchQueries").Items)
        {
            if (reply.IsNewFee(isByPrompt ? "" : query.Text ?? ""))
            {
                reply.Tally.Extras = reply.Tally.Extras with { WebSearches = (reply.Tally.Extras.WebSearches ?? 0) + 1 };
            }
        }

        if (grounding.Get("retrievalQueries").Or(grounding.Get("googleMapsWidgetContextToken")).Exists)
        {
            reply.Tally.NoteUnpriced("grounding");
        }
    }

    private static (long? Audio, long? Image) MediaIn(JsonElement details)
    {
        long? Of(string modality) => details.Items.FirstOrDefault(each => each.Get("modality").Text == modality).Get("tokenCount").Count;

        return details.IsArray ? (Of("AUDIO"), Of("IMAGE")) : default;
    }
}
