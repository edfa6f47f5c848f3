using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.Bedrock;

/// <summary>A reply of Rein's own in the shape of Converse.</summary>
internal sealed class ConverseCompletion : Completion
{
    private bool _hasStarted;
    private long _nextIndex;

    public override void Follow(JsonElement sent)
    {
        _hasStarted = true;
        _nextIndex = Math.Max(_nextIndex, sent.Members.Max(member => member.Value.Get("contentBlockIndex").Count) + 1 ?? 0);
    }

    public override byte[] Whole(string text)
    {
        var reply = Metadata();
        var message = new JsonObject { ["role"] = "assistant", ["content"] = new JsonArray(new JsonObject { ["text"] = text }) };
        (reply["output"], reply["stopReason"]) = (new JsonObject { ["message"] = message }, StopReasons.EndTurn);
        return reply.ToUtf8();
    }

    public override IEnumerable<NewEvent> Events(string text)
    {
        if (!_hasStarted)
        {
            yield return Event("messageStart", new() { ["role"] = "assistant" });
        }

        yield return Event("contentBlockDelta", new() { ["contentBlockIndex"] = _nextIndex, ["delta"] = new JsonObject { ["text"] = text } });
        yield return Event("contentBlockStop", new() { ["contentBlockIndex"] = _nextIndex });
        yield return Event("messageStop", new() { ["stopReason"] = StopReasons.EndTurn });
        yield return Event("metadata", Metadata());
    }

    private static JsonObject Metadata() => new()
    {
        ["usage"] = new JsonObject { ["inputTokens"] = 0, ["outputTokens"] = 0, ["totalTokens"] = 0 },
        ["metrics"] = new JsonObject { ["latencyMs"] = 0 },
    };

    private static NewEvent Event(string type, JsonObject payload) => new(type, new JsonObject { [type] = payload }.ToUtf8());
}
