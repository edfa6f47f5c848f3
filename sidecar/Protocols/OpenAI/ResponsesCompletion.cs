using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.OpenAI;

/// <summary>A reply of Rein's own in the shape of the Responses API.</summary>
internal sealed class ResponsesCompletion(string model, string id) : Completion
{
    private readonly List<JsonElement> _doneItems = [];
    private readonly string _itemId = $"msg_{id}";
    private string? _startedAs;
    private long _itemCount;
    private long _sequence;

    public static string IdFor(string traceId) => $"resp_{traceId}";

    public override void Follow(JsonElement sent)
    {
        _startedAs ??= sent.Get("response").Get("id").Text;
        _sequence = sent.Get("sequence_number").Count + 1 ?? _sequence;
        var type = sent.Get("type").Text;
        _itemCount += type == "response.output_item.added" ? 1 : 0;
        if (type == "response.output_item.done" && sent.Get("item").IsObject)
        {
            _doneItems.Add(sent.Get("item"));
        }
    }

    public override byte[] Whole(string text) => Response("completed", Message("completed", Part(text))).ToUtf8();

    public override IEnumerable<NewEvent> Events(string text)
    {
        if (_startedAs is null)
        {
            yield return Event("response.created", new() { ["response"] = Response("in_progress") });
        }

        yield return Event("response.output_item.added", new() { ["output_index"] = _itemCount, ["item"] = Message("in_progress") });
        yield return PartEvent("response.content_part.added", "part", Part(""));
        yield return PartEvent("response.output_text.delta", "delta", text);
        yield return PartEvent("response.output_text.done", "text", text);
        yield return PartEvent("response.content_part.done", "part", Part(text));
        yield return Event("response.output_item.done", new() { ["output_index"] = _itemCount, ["item"] = Message("completed", Part(text)) });

        JsonNode?[] output = [.. _doneItems.Select(item => JsonObject.Create(item)), Message("completed", Part(text))];
        yield return Event("response.completed", new() { ["response"] = Response("completed", output) });
    }

    private static JsonObject Part(string text) => new() { ["type"] = "output_text", ["text"] = text, ["annotations"] = new JsonArray() };

    private JsonObject Message(string status, params JsonNode?[] content) =>
        new() { ["id"] = _itemId, ["type"] = "message", ["role"] = "assistant", ["status"] = status, ["content"] = new JsonArray(content) };

    private JsonObject Response(string status, params JsonNode?[] output) => new()
    {
        ["id"] = _startedAs ?? IdFor(id),
        ["object"] = "response",
        ["created_at"] = TimeProvider.System.GetUtcNow().ToUnixTimeSeconds(),
        ["status"] = status,
        ["model"] = model,
        ["output"] = new JsonArray(output),
        ["parallel_tool_calls"] = false,
        ["tool_choice"] = "none",
        ["tools"] = new JsonArray(),
        ["usage"] = new JsonObject
        {
            ["input_tokens"] = 0,
            ["input_tokens_details"] = new JsonObject { ["cached_tokens"] = 0 },
            ["output_tokens"] = 0,
            ["output_tokens_details"] = new JsonObject { ["reasoning_tokens"] = 0 },
            ["total_tokens"] = 0,
        },
    };

    private NewEvent PartEvent(string type, string field, JsonNode value) =>
        Event(type, new() { ["item_id"] = _itemId, ["output_index"] = _itemCount, ["content_index"] = 0, [field] = value });

    private NewEvent Event(string type, JsonObject fields)
    {
        fields.Insert(0, "type", type);
        fields["sequence_number"] = _sequence++;
        return new NewEvent(type, fields.ToUtf8());
    }
}
