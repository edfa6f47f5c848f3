using System.Runtime.InteropServices;
using System.Text.Json;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Protocols.Http;

/// <summary>
/// Tells the text in a message from what only describes it. It lists what is not text, so a string in a field that Rein has never heard
/// of is judged.
/// </summary>
internal static class Markup
{
    private const int LongestLabel = 256;

    /// <summary>Signed, counted or measured, and never read as words.</summary>
    private static readonly NameSet Opaque = new("signature thoughtSignature thought_signature encrypted_content encrypted_index requestState "
        + "reasoning_details reasoningContent usage usageMetadata logprobs logprobsResult cache_control cachePoint caller safetyRatings "
        + "content_filter_results prompt_filter_results x_groq embedding embeddings progressToken amazon-bedrock-invocationMetrics");

    /// <summary>These are markup only while they hold one short word.</summary>
    private static readonly NameSet Labels = new("type role id status object model modelVersion format detail mode phase media_type mimeType "
        + "mime_type obfuscation system_fingerprint service_tier provider createTime jsonrpc method level resultType cursor nextCursor");

    /// <summary>And these only while they hold something encoded.</summary>
    private static readonly NameSet Media = new("data bytes blob b64_json partial_image_b64 file_data image_url url images result");

    public static bool Is(JsonProperty member)
    {
        var kind = member.Value.ValueKind;
        if (kind is not (JsonValueKind.String or JsonValueKind.Object or JsonValueKind.Array) || Opaque.Has(member))
        {
            return true;
        }

        if (kind == JsonValueKind.Object)
        {
            return false;
        }

        var raw = JsonMarshal.GetRawUtf8Value(member.Value);
        var mayBeMarkup = raw.Length <= LongestLabel ? kind == JsonValueKind.String && IsLabel(member) : Media.Has(member);
        return mayBeMarkup && !raw.Contains((byte)' ');
    }

    /// <summary>A block that the provider has signed, so that one changed byte would make every later turn fail.</summary>
    public static bool IsSigned(JsonElement block, string? type) => type switch
    {
        "thinking" or "redacted_thinking" or "reasoning" or "reasoning_text" => true,
        "compaction" => block.Get("signature"u8).Or(block.Get("encrypted_content"u8)).Exists,
        _ => false,
    };

    /// <summary>Adds the strings of a value that are text.</summary>
    /// <param name="value">Any JSON.</param>
    /// <param name="texts">Where they go.</param>
    /// <param name="except">Members of the value itself that have been read already.</param>
    public static void AddTexts(JsonElement value, List<JsonElement> texts, NameSet? except = null)
    {
        switch (value.ValueKind)
        {
            case JsonValueKind.String when value.Raw.Length > "\"\"".Length:
                texts.Add(value);
                break;

            case JsonValueKind.Array:
                foreach (var item in value.EnumerateArray())
                {
                    AddTexts(item, texts);
                }

                break;

            case JsonValueKind.Object:
                foreach (var member in value.EnumerateObject())
                {
                    if (except?.Has(member) != true && !Is(member) && !IsSigned(value, value.Get("type"u8).Text))
                    {
                        AddTexts(member.Value, texts);
                    }
                }

                break;
        }
    }

    private static bool IsLabel(JsonProperty member) =>
        Labels.Has(member) || IsIdOrTime(JsonMarshal.GetRawUtf8PropertyName(member));

    private static bool IsIdOrTime(ReadOnlySpan<byte> name) =>
        name.EndsWith("_id"u8) || name.EndsWith("Id"u8) || name.EndsWith("_reason"u8) || name.EndsWith("Reason"u8) || name.EndsWith("_at"u8)
        || name.EndsWith("At"u8);
}
