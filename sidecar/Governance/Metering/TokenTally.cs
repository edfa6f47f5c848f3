using System.Text.Json;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Pricing;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Governance.Metering;

/// <summary>What a reply has said so far about its tokens. Providers send running totals, so each new value replaces the last.</summary>
/// <param name="estimatedInput">Stands in if the provider never counts the input.</param>
/// <param name="wantsModel">Whether the call does not itself say which model answers.</param>
internal sealed class TokenTally(long estimatedInput, bool wantsModel = false)
{
    public const int BytesPerToken = 4;

    private const int MaxUnpricedLength = 256;

    public long? UncachedInput { get; set; }

    public long CachedInput { get; set; }

    /// <summary>Of every lifetime.</summary>
    public long CacheWrite { get; set; }

    public long CacheWrite1h { get; set; }

    /// <summary>Including reasoning.</summary>
    public long Output { get; set; }

    public long Reasoning { get; set; }

    /// <summary>Whether the counts cover the whole reply. An opening event's do not.</summary>
    public bool IsFinal { get; set; }

    /// <summary>The size of the text, thinking and tool arguments that have been seen.</summary>
    public long GeneratedBytes { get; set; }

    /// <summary>What is billed beside tokens of text. It starts as what the request asked for, where no reply says otherwise.</summary>
    public Usage Extras { get; set; } = Usage.None;

    /// <summary>Set if several models did the work. The counts here then mean nothing.</summary>
    public IReadOnlyList<Usage>? Parts { get; set; }

    /// <summary>How many images the model's own tool has made. The reply's counts leave them out.</summary>
    public long ToolImages { get; set; }

    /// <inheritdoc cref="ModelCall.ImageModel"/>
    public string? ImageModel { get; init; }

    /// <summary>The id of work that goes on at the provider after the reply.</summary>
    public string? JobId { get; set; }

    /// <summary>Whether a reply has said that such work is over.</summary>
    public bool IsJobOver { get; set; }

    public void NoteModel(JsonElement model) =>
        Extras = wantsModel && model.Text is { Length: > 0 } name ? Extras with { Model = Recordable.Name(name) } : Extras;

    public void NoteTier(JsonElement tier) =>
        Extras = tier.IsText && ServiceTiers.Of(tier.Text) is var name && name != Extras.Tier ? Extras with { Tier = name } : Extras;

    /// <summary>The tokens that are not text, where there are any.</summary>
    public void NoteMedia((long? Audio, long? Image) input, (long? Audio, long? Image) output)
    {
        if (input.Audio > 0 || input.Image > 0 || output.Audio > 0 || output.Image > 0)
        {
            Extras = Extras with { AudioInput = input.Audio, ImageInput = input.Image, AudioOutput = output.Audio, ImageOutput = output.Image };
        }
    }

    public void NoteUnpriced(string item) =>
        Extras = Extras.UnpricedItems?.Length > MaxUnpricedLength ? Extras : Extras with { UnpricedItems = Usage.Join(Extras.UnpricedItems, item) };

    /// <summary>Flags a count that Rein has never heard of, since it may be billed. A time or a provider's own sum of the cost is no count.</summary>
    public void NoteUnknown(JsonElement usage, NameSet known)
    {
        foreach (var member in usage.Members)
        {
            if (!known.Has(member) && member.Value.Count > 0 && !member.Name.Contains("time") && !member.Name.Contains("cost"))
            {
                NoteUnpriced(Recordable.Name(member.Name).Replace(' ', '_'));
            }
        }
    }

    public Usage ToUsage()
    {
        var own = Counted();
        return ToolImages == 0
            ? own
            : Usage.ByModel([.. own.Parts ?? [own], GeneratedImages.UsageOf(ImageModel, ToolImages)]) with
            {
                Tier = own.Tier,
                Model = own.Model,
                UnpricedItems = own.UnpricedItems,
            };
    }

    private Usage Counted()
    {
        if (Parts is [var first, ..])
        {
            // The fees of the whole reply go with its first part.
            Usage[] parts = [first with { WebSearches = first.WebSearches ?? Extras.WebSearches }, .. Parts.Skip(1)];
            return Usage.ByModel([.. parts.Select(part => part with { Tier = part.Tier ?? Extras.Tier })]) with
            {
                Tier = Extras.Tier,
                Model = Extras.Model,
                UnpricedItems = Extras.UnpricedItems,
            };
        }

        return Extras with
        {
            UncachedInput = UncachedInput ?? estimatedInput,
            CachedInput = CachedInput,

            // The split by lifetime may be older than the total. What it does not cover has the default lifetime.
            CacheWrite5m = Math.Max(0, CacheWrite - CacheWrite1h),
            CacheWrite1h = CacheWrite1h,
            Output = IsFinal ? Output : Math.Max(Output, (GeneratedBytes + BytesPerToken - 1) / BytesPerToken),
            Reasoning = Reasoning,
            IsEstimate = !IsFinal || UncachedInput is null,
        };
    }
}
