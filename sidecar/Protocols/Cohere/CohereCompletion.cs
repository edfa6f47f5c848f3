using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.Cohere;

/// <summary>A reply of Rein's own in the shape of Cohere's chat.</summary>
internal sealed class CohereCompletion(string id) : Completion
{
    private bool _hasStarted;
    private long _texts;

    public static NewEvent Event(string type, long? index, JsonObject delta)
    {
        var data = new JsonObject { ["type"] = type, ["delta"] = delta };
        if (index is not null)
        {
            data["index"] = index;
        }

        return new NewEvent(type, data.ToUtf8());
    }

    public override void Follow(JsonElement sent)
    {
        _hasStarted = true;
        _texts += sent.Get("type").Text == "content-start" ? 1 : 0;
    }

    public override byte[] Whole(string text)
    {
        var message = new JsonObject { ["role"] = "assistant", ["content"] = new JsonArray(Text(text)) };
        return new JsonObject { ["id"] = id, ["finish_reason"] = "COMPLETE", ["message"] = message }.ToUtf8();
    }

    public override IEnumerable<NewEvent> Events(string text)
    {
        if (!_hasStarted)
        {
            yield return Event("message-start", index: null, InMessage("role", "assistant"));
        }

        yield return Event("content-start", _texts, InMessage("content", Text("")));
        yield return Event("content-delta", _texts, InMessage("content", new JsonObject { ["text"] = text }));
        yield return Event("content-end", _texts, []);
        yield return Event("message-end", index: null, new JsonObject { ["finish_reason"] = "COMPLETE" });
    }

    private static JsonObject Text(string text) => new() { ["type"] = "text", ["text"] = text };

    private static JsonObject InMessage(string field, JsonNode value) => new() { ["message"] = new JsonObject { [field] = value } };
}
