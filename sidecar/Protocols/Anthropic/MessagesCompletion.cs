using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.Anthropic;

/// <summary>A reply of Rein's own in the shape of Anthropic's Messages API.</summary>
internal sealed class MessagesCompletion(string model, string id) : Completion
{
    private bool _hasStarted;
    private long _blockCount;
    private long? _openBlock;
    private bool _isOpenBlockEmpty;

    public override void Follow(JsonElement sent)
    {
        switch (sent.Get("type").Text)
        {
            case "message_start":
                _hasStarted = true;
                break;

            case "content_block_start":
                _openBlock = _blockCount++;
                _isOpenBlockEmpty = sent.Get("content_block").Get("text").Text == "";
                break;

            case "content_block_delta":
                _isOpenBlockEmpty = false;
                break;

            case "content_block_stop":
                (_openBlock, _isOpenBlockEmpty) = (null, false);
                break;
        }
    }

    public override byte[] Whole(string text) => Message(StopReasons.EndTurn, TextBlock(text)).ToUtf8();

    public override IEnumerable<NewEvent> Events(string text)
    {
        if (!_hasStarted)
        {
            yield return Event("message_start", new() { ["message"] = Message(stopReason: null) });
        }

        // The API refuses an empty text block when the history comes back, so one that is open gets the text.
        var index = _isOpenBlockEmpty ? _openBlock : _blockCount;
        if (!_isOpenBlockEmpty)
        {
            if (_openBlock is not null)
            {
                yield return Event("content_block_stop", new() { ["index"] = _openBlock });
            }

            yield return Event("content_block_start", new() { ["index"] = index, ["content_block"] = TextBlock("") });
        }

        var delta = new JsonObject { ["type"] = "text_delta", ["text"] = text };
        yield return Event("content_block_delta", new() { ["index"] = index, ["delta"] = delta });
        yield return Event("content_block_stop", new() { ["index"] = index });
        yield return Event("message_delta", new()
        {
            ["delta"] = new JsonObject { ["stop_reason"] = StopReasons.EndTurn, ["stop_sequence"] = null },
            ["usage"] = new JsonObject { ["output_tokens"] = 0 },
        });
        yield return Event("message_stop", []);
    }

    private static JsonObject TextBlock(string text) => new() { ["type"] = "text", ["text"] = text };

    private static NewEvent Event(string type, JsonObject fields)
    {
        fields.Insert(0, "type", type);
        return new NewEvent(type, fields.ToUtf8());
    }

    private JsonObject Message(string? stopReason, params JsonNode?[] content) => new()
    {
        ["id"] = $"msg_{id}",
        ["type"] = "message",
        ["role"] = "assistant",
        ["model"] = model,
        ["content"] = new JsonArray(content),
        ["stop_reason"] = stopReason,
        ["stop_sequence"] = null,
        ["usage"] = new JsonObject { ["input_tokens"] = 0, ["output_tokens"] = 0 },
    };
}
