using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.Ollama;

/// <summary>A reply of Rein's own in the shape of Ollama's.</summary>
internal sealed class OllamaCompletion(string model, bool isChat) : Completion
{
    private bool _hasStarted;

    public override void Follow(JsonElement sent) => _hasStarted = true;

    public override byte[] Whole(string text) => new JsonObject
    {
        ["model"] = model,
        ["created_at"] = TimeProvider.System.GetUtcNow().ToString("O"),
        [isChat ? "message" : "response"] = isChat ? new JsonObject { ["role"] = "assistant", ["content"] = text } : text,
        ["done"] = true,
        ["done_reason"] = "stop",
    }.ToUtf8();

    public override IEnumerable<NewEvent> Events(string text) => [new NewEvent(null, Whole(_hasStarted ? $"\n\n{text}" : text))];
}
