using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.Bedrock;

/// <summary>Feedback in Converse. Reasoning is signed over all that came before it, so the client gets only the first attempt's.</summary>
internal sealed class ConverseContinuation : Continuation
{
    /// <summary>For each block of a stream: its kind, and its fields so far.</summary>
    private readonly SortedDictionary<long, (string Kind, GrowingObject Fields)> _growing = [];

    private readonly Dictionary<long, long> _indexes = [];
    private readonly List<JsonNode> _kept = [];
    private List<JsonObject> _whole = [];
    private long _sentBlocks;

    public override void Read(JsonElement next, bool isWhole)
    {
        _whole = [.. ContentOf(next).Items.Select(block => block.ToObject())];
        var payload = next.Get("contentBlockDelta").Or(next.Get("contentBlockStart"));
        foreach (var member in payload.Get("delta").Or(payload.Get("start"))
            .Members.Where(each => each.Name is "text" or "toolUse" or "reasoningContent"))
        {
            var index = payload.Get("contentBlockIndex").Count ?? 0;
            _growing.TryAdd(index, (member.Name, new GrowingObject([])));
            _growing[index].Fields.Append("text", member.Value.Text);
            member.Value.Members.ToList().ForEach(field => _growing[index].Fields.Append(field.Name, field.Value.Text));
        }
    }

    public override bool Adapt(JsonBody next, bool isWhole)
    {
        if (isWhole && IsContinuing && ContentOf(next.Root) is { IsArray: true } content)
        {
            var own = content.Items.Where(block => !block.Get("reasoningContent").Exists).Select(block => block.ToObject());
            next.Replace(content, new JsonArray([.. _kept, .. own]).ToUtf8());
        }

        var payload = next.Root.Members.Select(member => member.Value).FirstOrDefault();
        if (isWhole || payload.Get("contentBlockIndex").Count is not { } index)
        {
            return !IsContinuing || !next.Root.Get("messageStart").Exists;
        }

        if (IsContinuing && _growing.GetValueOrDefault(index).Kind == "reasoningContent")
        {
            return false;
        }

        _sentBlocks += _indexes.TryAdd(index, _sentBlocks) ? 1 : 0;
        if (IsContinuing)
        {
            next.Set(payload, "contentBlockIndex", _indexes[index]);
        }

        return true;
    }

    protected override bool Answer(JsonBody request, Func<string?, int, string> resultOf)
    {
        List<JsonObject> blocks = [.. _whole.Concat(_growing.Values.Select(Finish)).Where(block => block["text"]?.ToString() != "")];
        var ids = blocks.Where(block => block["toolUse"] is not null).Select(block => block["toolUse"]!["toolUseId"]?.ToString());
        JsonObject[] results = [.. ids.Select((id, position) => Result(id, resultOf(id, position)))];
        var before = _whole.TakeWhile(block => block["toolUse"] is null).Where(block => !IsContinuing || block["reasoningContent"] is null);
        _kept.AddRange(before.Select(block => block.DeepClone()));
        _growing.Clear();
        _indexes.Clear();
        if (results is [] || request.Root.Get("messages") is not { IsArray: true } messages)
        {
            return false;
        }

        request.Surround(messages, [], [Message("assistant", blocks), Message("user", results)]);
        return true;
    }

    private static JsonElement ContentOf(JsonElement whole) => whole.Get("output").Get("message").Get("content");

    private static JsonObject Message(string role, IEnumerable<JsonObject> content) =>
        new() { ["role"] = role, ["content"] = new JsonArray([.. content]) };

    /// <summary>It has no status, since only some models take one.</summary>
    private static JsonObject Result(string? id, string text) =>
        new() { ["toolResult"] = new JsonObject { ["toolUseId"] = id, ["content"] = new JsonArray(new JsonObject { ["text"] = text }) } };

    private static JsonObject Finish((string Kind, GrowingObject Fields) block)
    {
        var fields = block.Fields.Finish();
        if (block.Kind == "toolUse")
        {
            var input = Encoding.UTF8.GetBytes(fields["input"]?.ToString() ?? "");
            fields["input"] = JsonBody.IsWellFormed(input, maxDepth: 64) ? JsonNode.Parse(input) : new JsonObject();
        }

        var isReasoning = block.Kind == "reasoningContent" && fields["redactedContent"] is null;
        return block.Kind == "text" ? fields : new() { [block.Kind] = isReasoning ? new JsonObject { ["reasoningText"] = fields } : fields };
    }
}
