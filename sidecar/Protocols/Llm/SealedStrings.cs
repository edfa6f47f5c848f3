using System.Text.Json;
using Rein.Policy;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>
/// The strings of an LLM request that a provider checks or decodes: signed thinking, ids and encoded media. A scanner can find
/// a chance match in any of them, and one changed byte makes every later turn fail.
/// </summary>
internal static class SealedStrings
{
    public static bool Includes(JsonElement root, IReadOnlyList<PathSegment> path)
    {
        var parent = default(JsonElement);
        var value = root;
        foreach (var step in path)
        {
            var type = value.Get("type").Text;
            if (IsFreeForm(step.Key, type))
            {
                return false;
            }

            if (Markup.IsSigned(value, type) || step.Key is "reasoning_details" or "reasoningContent" || value.Get("thought").IsTrue)
            {
                return true;
            }

            parent = value;
            value = step.Key is { } key ? value.Get(key) : value[step.Index];
        }

        return path is [.., var last] && last.Key switch
        {
            "signature" or "thoughtSignature" or "thought_signature" or "encrypted_content" or "encrypted_index" => true,
            "id" or "call_id" or "tool_call_id" or "tool_use_id" or "previous_response_id" or "model" => true,
            "data" => parent.Get("type").Text == "base64" || parent.Get("mimeType").Or(parent.Get("mime_type")).Or(parent.Get("format")).Exists,
            "bytes" => path is [.., { Key: "source" }, _],
            "toolUseId" => true,
            "url" or "image_url" or "file_data" => value.Raw.StartsWith("\"data:"u8),
            _ => false,
        };
    }

    /// <summary>Tool arguments and results can have any keys, which mean nothing to the provider.</summary>
    private static bool IsFreeForm(string? key, string? type) => key is "args" or "response" or "metadata" || (key is "input" && type is "tool_use");
}
