using System.Text.Json;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Llm;
using Rein.Sidecar.Protocols.Services;

namespace Rein.Sidecar.Protocols.Providers;

/// <summary>What a call for images, speech, a transcript or a video may use, from its params, and what it did use, from its reply.</summary>
internal static class MediaCalls
{
    /// <summary>Speech at 32 kbit/s. Most files have more, so a length that is taken from this is on the high side.</summary>
    private const long AudioBytesPerSecond = 4000;

    private const long AudioTokensPerSecond = 17;
    private const long SpokenTokensPerSecond = 4;
    private const decimal SpeechTokensPerCharacter = 1.4m;
    private const long LongestUsualVideo = 8;

    public static bool NamesModel(ModelUse use) => use is >= ModelUse.Named and <= ModelUse.Video;

    public static ModelCall Describe(ModelUse use, ModelCall call, JsonElement fields, long bodySize)
    {
        var (text, settings) = (fields.Get("prompt").Or(fields.Get("input")), fields.Get("parameters"));
        var count = Number(fields.Get("n").Or(settings.Get("sampleCount")));
        var isByTheImage = call.Model is { } model && (model.StartsWith("dall-e", StringComparison.Ordinal) || model.Contains("imagen"));
        call = call with { EstimatedInputTokens = text.Raw.Length / TokenTally.BytesPerToken, HasOutput = false };
        switch (use)
        {
            case ModelUse.Image or ModelUse.Named when isByTheImage:
                return call with { Extras = new Usage { Images = count ?? (use == ModelUse.Image ? 1 : 4) } };
            case ModelUse.Image:
                var tokens = new Usage { Images = count ?? 1, ImageOutput = GeneratedImages.TokensEach * (count ?? 1) };
                return call with { HasOutput = true, MaxOutputTokens = GeneratedImages.TokensEach, Choices = count ?? 1, Extras = tokens };
            case ModelUse.Speech:
                var characters = text.Text?.Length ?? 0;
                var spoken = 1 + (long)(characters * SpeechTokensPerCharacter);
                return call with { HasOutput = true, MaxOutputTokens = spoken, Extras = new Usage { Characters = characters, AudioOutput = spoken } };
            case ModelUse.Transcription:
                var seconds = 1 + (bodySize / AudioBytesPerSecond);
                var heard = new Usage { AudioSeconds = seconds, AudioInput = seconds * AudioTokensPerSecond };
                var written = seconds * SpokenTokensPerSecond;
                return call with { EstimatedInputTokens = heard.AudioInput!.Value, HasOutput = true, MaxOutputTokens = written, Extras = heard };
            case ModelUse.Video:
                var length = Number(fields.Get("seconds").Or(settings.Get("durationSeconds"))) ?? LongestUsualVideo;
                return call with { Extras = new Usage { VideoSeconds = length * (count ?? 1) } };
            default:
                return call with { EstimatedInputTokens = bodySize / TokenTally.BytesPerToken };
        }
    }

    public static void ReadUsage(ModelUse use, JsonElement reply, LlmFormat format, TokenTally tally)
    {
        if (use == ModelUse.Transcription && reply.Get("duration").Count is { } seconds)
        {
            tally.Extras = tally.Extras with { AudioSeconds = seconds + 1 };
        }

        var estimate = tally.Extras;
        if (!format.ReadUsage(reply, tally))
        {
            return;
        }

        // A reply that does not say which of its tokens are an image has no others.
        tally.IsFinal = true;
        if (use == ModelUse.Image && (tally.Extras.ImageOutput is null || tally.Extras.ImageOutput == estimate.ImageOutput))
        {
            tally.Extras = tally.Extras with { ImageOutput = tally.Output };
        }
    }

    /// <summary>A form has its numbers as text.</summary>
    private static long? Number(JsonElement value) => value.Count ?? (uint.TryParse(value.Text, out var number) ? number : null);
}
