using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.Anthropic;

/// <summary>
/// Feedback in the Messages API. A thinking block is signed over all that came before it, which for a later attempt includes turns that
/// the client never sees. So the client gets the first attempt's thinking, and no other.
/// </summary>
internal sealed class MessagesContinuation : Continuation
{
    private readonly SortedDictionary<long, GrowingObject> _blocks = [];

    /// <summary>For each block of the attempt that the client gets, its index in the client's reply.</summary>
    private readonly Dictionary<long, long> _indexes = [];

    /// <summary>What the client is still to get of attempts that were not streamed.</summary>
    private readonly List<JsonNode> _kept = [];

    private long _sentBlocks;
    private bool _isWhole;

    public override void Read(JsonElement next, bool isWhole)
    {
        _isWhole = isWhole;
        foreach (var (position, whole) in next.Get("content").Or(next.Get("message").Get("content")).Items.Index())
        {
            _blocks[position] = new GrowingObject(whole.ToObject());
        }

        var index = next.Get("index").Count ?? 0;
        if (next.Get("content_block") is { IsObject: true } start)
        {
            _blocks[index] = new GrowingObject(start.ToObject());
        }
        else if (next.Get("incomplete").IsTrue)
        {
            _blocks.Remove(index);
        }
        else if (next.Get("type").Text == "content_block_delta" && _blocks.TryGetValue(index, out var block))
        {
            foreach (var field in next.Get("delta").ToObject().Select(member => member.Key).Except(["type"]))
            {
                block.Append(field, next.Get("delta").Get(field).Text);
            }
        }
    }

    public override bool Adapt(JsonBody next, bool isWhole)
    {
        var root = next.Root;
        if (isWhole)
        {
            if (IsContinuing && root.Get("content") is { IsArray: true } content)
            {
                JsonNode[] blocks = [.. _kept, .. content.Items.Select(block => block.ToObject()).Where(block => !IsThinking(block))];
                next.Replace(content, new JsonArray(blocks).ToUtf8());
            }

            return true;
        }

        if (root.Get("index").Count is not { } index)
        {
            return !IsContinuing || root.Get("type").Text != "message_start";
        }

        if (root.Get("content_block") is { IsObject: true } start && !(IsContinuing && IsThinking(start.ToObject())))
        {
            _indexes[index] = _sentBlocks++;
        }

        // The block that follows one which was given up takes its index.
        _sentBlocks -= root.Get("incomplete").IsTrue && _indexes.ContainsKey(index) ? 1 : 0;
        if (IsContinuing && _indexes.TryGetValue(index, out var moved))
        {
            next.Set(root, "index", moved);
        }

        return !IsContinuing || _indexes.ContainsKey(index);
    }

    protected override bool Answer(JsonBody request, Func<string?, int, string> resultOf)
    {
        List<JsonObject> blocks = [.. _blocks.Values.Select(Finish).Where(block => block["text"]?.ToString() != "")];
        var results = blocks.Where(IsCall).Select((call, position) => new JsonObject
        {
            ["type"] = "tool_result",
            ["tool_use_id"] = call["id"]?.ToString(),
            ["content"] = resultOf(call["id"]?.ToString(), position),
            ["is_error"] = true,
        });
        var before = blocks.TakeWhile(block => _isWhole && !IsCall(block)).Where(block => !(IsContinuing && IsThinking(block)));
        _kept.AddRange(before.Select(block => block.DeepClone()));
        _blocks.Clear();
        _indexes.Clear();
        if (request.Root.Get("messages") is not { IsArray: true } messages)
        {
            return false;
        }

        request.Surround(messages, [], [Message("assistant", blocks), Message("user", results)]);
        return blocks.Exists(IsCall);
    }

    private static bool IsThinking(JsonObject block) => block["type"]?.ToString() is "thinking" or "redacted_thinking";

    private static bool IsCall(JsonObject block) => block["type"]?.ToString() == "tool_use";

    private static JsonObject Message(string role, IEnumerable<JsonObject> content) =>
        new() { ["role"] = role, ["content"] = new JsonArray([.. content]) };

    private static JsonObject Finish(GrowingObject growing)
    {
        var block = growing.Finish();
        if (block.TryGetPropertyValue("partial_json", out var input) && block.Remove("partial_json")
            && Encoding.UTF8.GetBytes(input!.ToString()) is var json && JsonBody.IsWellFormed(json))
        {
            block["input"] = JsonNode.Parse(json, documentOptions: new JsonDocumentOptions { MaxDepth = JsonBody.MaxDepth });
        }

        return block;
    }
}
