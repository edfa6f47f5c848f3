using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.OpenAI;

/// <summary>A reply of Rein's own in the shape of Chat Completions, or of legacy completions.</summary>
internal sealed class ChatCompletion(string model, string id, bool isLegacy) : Completion
{
    private readonly SortedSet<long> _choices = [];
    private string _id = $"chatcmpl-{id}";

    public override void Follow(JsonElement sent)
    {
        _id = sent.Get("id").Text ?? _id;
        _choices.UnionWith(sent.Get("choices").Items.Select(choice => choice.Get("index").Count ?? 0));
    }

    public override byte[] Whole(string text)
    {
        var reply = Envelope("chat.completion", Choice(0, "message", text, "stop"));
        reply["usage"] = new JsonObject { ["prompt_tokens"] = 0, ["completion_tokens"] = 0, ["total_tokens"] = 0 };
        return reply.ToUtf8();
    }

    public override IEnumerable<NewEvent> Events(string text)
    {
        foreach (var index in _choices.DefaultIfEmpty())
        {
            yield return Chunk(Choice(index, "delta", _choices.Count > 0 ? $"\n\n{text}" : text, finishReason: null));
            yield return Chunk(Choice(index, "delta", "", "stop"));
        }

        yield return new NewEvent(null, [.. "[DONE]"u8]);
    }

    private NewEvent Chunk(JsonObject choice) => new(null, Envelope("chat.completion.chunk", choice).ToUtf8());

    private JsonObject Choice(long index, string field, string text, string? finishReason) => new()
    {
        ["index"] = index,
        [isLegacy ? "text" : field] = isLegacy ? text : new JsonObject { ["role"] = "assistant", ["content"] = text },
        ["logprobs"] = null,
        ["finish_reason"] = finishReason,
    };

    private JsonObject Envelope(string kind, JsonObject choice) => new()
    {
        ["id"] = _id,
        ["object"] = isLegacy ? "text_completion" : kind,
        ["created"] = TimeProvider.System.GetUtcNow().ToUnixTimeSeconds(),
        ["model"] = model,
        ["choices"] = new JsonArray(choice),
    };
}
