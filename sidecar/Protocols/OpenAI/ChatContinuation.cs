using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.OpenAI;

/// <summary>Feedback in Chat Completions. The model gets its message back whole, with any reasoning and signatures that its server adds.</summary>
internal sealed class ChatContinuation : Continuation
{
    private readonly List<(long Index, JsonObject Call, GrowingObject Function)> _calls = [];
    private readonly StringBuilder _keptText = new();
    private GrowingObject _message = new([]);
    private string? _id;
    private bool _hasOtherChoices;
    private bool _hasSentRole;
    private bool _isWhole;

    public override void Read(JsonElement next, bool isWhole)
    {
        _isWhole = isWhole;
        foreach (var choice in next.Get("choices").Items)
        {
            _hasOtherChoices |= choice.Get("index").Count > 0;
            var message = choice.Get(isWhole ? "message" : "delta");
            foreach (var field in (string[])["content", "reasoning_content", "reasoning"])
            {
                _message.Append(field, message.Get(field).Text);
            }

            foreach (var detail in message.Get("reasoning_details").Items)
            {
                (_message.Start["reasoning_details"] ??= new JsonArray()).AsArray().Add((JsonNode)detail.ToObject());
            }

            foreach (var (position, call) in message.Get("tool_calls").Items.Index())
            {
                ReadCall(call.Get("index").Count ?? position, call);
            }
        }
    }

    public override bool Adapt(JsonBody next, bool isWhole)
    {
        var choice = next.Root.Get("choices").Items.FirstOrDefault();
        if (isWhole && _keptText.Length > 0 && choice.Get("message") is { IsObject: true } message)
        {
            next.Set(message, "content", JsonReading.Quote($"{_keptText}{message.Get("content").Text}".TrimEnd()));
        }

        Separate(next, choice.Get("delta").Get("content"));
        _id ??= next.Root.Get("id").Text is { Length: > 0 } first ? first : null;
        if (IsContinuing && _id is not null && next.Root.Get("id") is { IsText: true } id)
        {
            next.Replace(id, _id);
        }

        // Some clients join every string of the deltas, the role too.
        if (IsContinuing && _hasSentRole && choice.Get("delta").Get("role") is { IsText: true } role)
        {
            next.Replace(role, "null"u8.ToArray());
        }

        _hasSentRole |= choice.Get("delta").Get("role").IsText;
        return true;
    }

    protected override bool Answer(JsonBody request, Func<string?, int, string> resultOf)
    {
        var (message, calls) = (_message.Finish(), _calls.ConvertAll(each => each.Call));
        _calls.ForEach(each => each.Function.Finish());
        _keptText.Append(_isWhole && message["content"]?.ToString() is { Length: > 0 } text ? $"{text}\n\n" : "");
        _calls.Clear();
        _message = new GrowingObject([]);
        if (_hasOtherChoices || calls is [] || request.Root.Get("messages") is not { IsArray: true } messages)
        {
            return false;
        }

        (message["role"], message["tool_calls"]) = ("assistant", new JsonArray([.. calls]));
        var results = calls.Select(call => call["id"]?.ToString())
            .Select((id, position) => new JsonObject { ["role"] = "tool", ["tool_call_id"] = id, ["content"] = resultOf(id, position) });
        request.Surround(messages, [], [message, .. results]);
        return true;
    }

    /// <summary>A new id starts a new call, since some servers give every call the same index.</summary>
    private void ReadCall(long index, JsonElement call)
    {
        var (kind, field) = call.Get("custom").IsObject ? ("custom", "input") : ("function", "arguments");
        var open = _calls.FindLast(each => each.Index == index);
        if (open.Call is not null && (call.Get("id").Text is not { Length: > 0 } id || id == open.Call["id"]?.ToString()))
        {
            open.Function.Append(field, call.Get(kind).Get(field).Text);
            return;
        }

        var started = call.ToObject();
        started.Remove("index");
        started["type"] ??= kind;
        var function = call.Get(kind).ToObject();
        started[kind] = function;
        _calls.Add((index, started, new GrowingObject(function)));
    }
}
