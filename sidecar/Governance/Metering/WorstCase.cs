using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Pricing;

namespace Rein.Sidecar.Governance.Metering;

/// <summary>The most that a call is expected to use, which is what budgets hold for it.</summary>
internal static class WorstCase
{
    public const long MaxChoices = 1000;

    /// <summary>Held for a call that has no cap. Holding the model's maximum would let a few calls fill any budget.</summary>
    private const long UncappedOutputTokens = 4096;

    /// <summary>The estimate takes four bytes for a token. A hold takes two, which covers code, most scripts, and cache writes.</summary>
    private const long InputMargin = 2;

    public static Usage Of(ModelCall call)
    {
        var own = (call.Extras ?? Usage.None) with
        {
            UncachedInput = Price.Sane(call.EstimatedInputTokens) * InputMargin,
            Output = call.HasOutput ? MostOutput(call) : 0,
        };
        if (call is { Others: null or [], ImageModel: null })
        {
            return own;
        }

        var others = (call.Others ?? []).Select(other => Of(other with { ImageModel = null }) with { Model = other.Model });
        return Usage.ByModel([own, .. others, .. call.ImageModel is null ? [] : new[] { GeneratedImages.UsageOf(call.ImageModel, count: 1) }]);
    }

    public static long MostOutput(ModelCall call) =>
        Price.Sane(call.MaxOutputTokens is > 0 and var cap ? cap : UncappedOutputTokens) * Math.Clamp(call.Choices, 1, MaxChoices);
}
