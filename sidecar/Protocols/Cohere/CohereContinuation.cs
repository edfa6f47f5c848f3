using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.Cohere;

/// <summary>Feedback in Cohere's chat.</summary>
internal sealed class CohereContinuation : Continuation
{
    private readonly SortedDictionary<long, (string? Id, GrowingObject Function)> _calls = [];
    private readonly StringBuilder _plan = new();
    private long _sentTexts;
    private long _earlierTexts;

    public override void Read(JsonElement next, bool isWhole)
    {
        var message = (isWhole ? next : next.Get("delta")).Get("message");
        _plan.Append(message.Get("tool_plan").Text);
        var calls = message.Get("tool_calls");
        foreach (var (position, call) in (calls.IsObject ? [calls] : calls.Items.AsEnumerable()).Index())
        {
            var index = next.Get("index").Count ?? position;
            _calls.TryAdd(index, (call.Get("id").Text, new GrowingObject([])));
            call.Get("function").Members.ToList().ForEach(field => _calls[index].Function.Append(field.Name, field.Value.Text));
        }
    }

    public override bool Adapt(JsonBody next, bool isWhole)
    {
        var type = next.Root.Get("type").Text ?? "";
        _sentTexts += type == "content-start" ? 1 : 0;
        if (_earlierTexts > 0 && type.StartsWith("content-", StringComparison.Ordinal))
        {
            next.Set(next.Root, "index", _earlierTexts + (next.Root.Get("index").Count ?? 0));
        }

        return !IsContinuing || type != "message-start";
    }

    protected override bool Answer(JsonBody request, Func<string?, int, string> resultOf)
    {
        var calls = _calls.Values.Select(call => new JsonObject { ["id"] = call.Id, ["type"] = "function", ["function"] = call.Function.Finish() });
        var message = new JsonObject { ["role"] = "assistant", ["tool_calls"] = new JsonArray([.. calls]) };
        if (_plan.Length > 0)
        {
            message["tool_plan"] = _plan.ToString();
        }

        JsonObject[] results =
        [
            .. _calls.Values.Select((call, position) =>
                new JsonObject { ["role"] = "tool", ["tool_call_id"] = call.Id, ["content"] = resultOf(call.Id, position) }),
        ];
        _calls.Clear();
        _plan.Clear();
        _earlierTexts = _sentTexts;
        if (results is [] || request.Root.Get("messages") is not { IsArray: true } messages)
        {
            return false;
        }

        request.Surround(messages, [], [message, .. results]);
        return true;
    }
}
