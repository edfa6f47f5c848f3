using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.Ollama;

/// <summary>Feedback in Ollama's chat.</summary>
internal sealed class OllamaContinuation : Continuation
{
    private readonly List<JsonObject> _calls = [];
    private readonly StringBuilder _keptText = new();
    private GrowingObject _message = new([]);
    private bool _isWhole;

    public override void Read(JsonElement next, bool isWhole)
    {
        var message = next.Get("message");
        _isWhole = isWhole;
        _message.Append("content", message.Get("content").Text);
        _message.Append("thinking", message.Get("thinking").Text);
        _calls.AddRange(message.Get("tool_calls").Items.Select(call => call.ToObject()));
    }

    public override bool Adapt(JsonBody next, bool isWhole)
    {
        var message = next.Root.Get("message");
        if (!isWhole)
        {
            Separate(next, message.Get("content"));
        }
        else if (_keptText.Length > 0 && message.IsObject)
        {
            next.Set(message, "content", JsonReading.Quote($"{_keptText}{message.Get("content").Text}".TrimEnd()));
        }

        return true;
    }

    protected override bool Answer(JsonBody request, Func<string?, int, string> resultOf)
    {
        var message = _message.Finish();
        _keptText.Append(_isWhole && message["content"]?.ToString() is { Length: > 0 } text ? $"{text}\n\n" : "");
        JsonObject[] results =
        [
            .. _calls.Select((call, position) => new JsonObject
            {
                ["role"] = "tool",
                ["tool_name"] = call["function"]?["name"]?.ToString(),
                ["content"] = resultOf(call["id"]?.ToString(), position),
            }),
        ];
        (message["role"], message["tool_calls"]) = ("assistant", new JsonArray([.. _calls]));
        _calls.Clear();
        _message = new GrowingObject([]);
        if (results is [] || request.Root.Get("messages") is not { IsArray: true } messages)
        {
            return false;
        }

        request.Surround(messages, [], [message, .. results]);
        return true;
    }
}
