using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.Gemini;

/// <summary>A reply of Rein's own in the shape of Gemini's API, where the last chunk of a stream looks like a whole reply.</summary>
internal sealed class GeminiCompletion(string model, string id) : Completion
{
    private bool _hasStarted;

    public override void Follow(JsonElement sent) => _hasStarted = true;

    public override byte[] Whole(string text)
    {
        var content = new JsonObject { ["role"] = "model", ["parts"] = new JsonArray(new JsonObject { ["text"] = text }) };
        return new JsonObject
        {
            ["candidates"] = new JsonArray(new JsonObject { ["content"] = content, ["finishReason"] = "STOP", ["index"] = 0 }),
            ["usageMetadata"] = new JsonObject { ["promptTokenCount"] = 0, ["candidatesTokenCount"] = 0, ["totalTokenCount"] = 0 },
            ["modelVersion"] = model,
            ["responseId"] = id,
        }.ToUtf8();
    }

    public override IEnumerable<NewEvent> Events(string text) => [new NewEvent(null, Whole(_hasStarted ? $"\n\n{text}" : text))];
}
