using Rein.Sidecar.Core.Calls;

namespace Rein.Sidecar.Governance.Metering;

/// <summary>What images are taken to use where no reply counts their tokens, as for those that a model's own tool makes.</summary>
internal static class GeneratedImages
{
    /// <summary>A little more than an image of the largest size and the best quality takes.</summary>
    public const long TokensEach = 8192;

    /// <summary>OpenAI's tool uses it unless the request names another.</summary>
    public const string DefaultModel = "gpt-image-1";

    public static Usage UsageOf(string? model, long count) =>
        new() { Model = model ?? DefaultModel, Output = count * TokensEach, ImageOutput = count * TokensEach, IsEstimate = true };
}
