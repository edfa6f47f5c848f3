using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.Gemini;

/// <summary>Feedback in Gemini's API. Every part keeps its thought signature, which the API wants back on the first call of each step.</summary>
internal sealed class GeminiContinuation : Continuation
{
    private readonly List<JsonObject> _parts = [];

    /// <summary>What the client is still to get of attempts that were not streamed.</summary>
    private readonly List<JsonNode> _kept = [];

    private bool _hasOtherCandidates;
    private bool _isWhole;

    public override void Read(JsonElement next, bool isWhole)
    {
        _isWhole = isWhole;
        _hasOtherCandidates |= next.Get("candidates").Items.Index().Any(candidate => (candidate.Item.Get("index").Count ?? candidate.Index) > 0);
        _parts.AddRange(PartsOf(next).Items.Select(part => part.ToObject()).Where(part => part.Count > 1 || part["text"]?.ToString() != ""));
    }

    public override bool Adapt(JsonBody next, bool isWhole)
    {
        var parts = PartsOf(next.Root);
        if (_kept is not [] && parts.IsArray)
        {
            next.Surround(parts, _kept, []);
        }

        foreach (var part in parts.Items.Where(part => !isWhole && !part.Get("thought").IsTrue))
        {
            Separate(next, part.Get("text"));
        }

        return true;
    }

    protected override bool Answer(JsonBody request, Func<string?, int, string> resultOf)
    {
        JsonObject[] parts = [.. _parts];
        var calls = parts.Select(part => part["functionCall"]).OfType<JsonObject>();
        JsonObject[] results = [.. calls.Select((call, position) => Result(call, resultOf(IdOf(call), position)))];
        var spoken = parts.TakeWhile(part => part["functionCall"] is null).Where(part => part["thought"] is null);
        var said = string.Concat(spoken.Select(part => part["text"]));
        _kept.AddRange(_isWhole && said.Length > 0 ? [new JsonObject { ["text"] = $"{said}\n\n" }] : []);
        _parts.Clear();
        if (_hasOtherCandidates || results is [] || request.Root.Get("contents") is not { Exists: true } contents)
        {
            return false;
        }

        request.Surround(contents, [], [Content("model", parts), Content("user", results)]);
        return true;
    }

    private static JsonElement PartsOf(JsonElement chunk) => chunk.Get("candidates").Items.FirstOrDefault().Get("content").Get("parts");

    private static string? IdOf(JsonObject call) => call["id"]?.ToString() is { Length: > 0 } id ? id : null;

    private static JsonObject Content(string role, JsonObject[] parts) => new() { ["role"] = role, ["parts"] = new JsonArray([.. parts]) };

    private static JsonObject Result(JsonObject call, string message)
    {
        var result = new JsonObject { ["name"] = call["name"]?.ToString(), ["response"] = new JsonObject { ["error"] = message } };
        if (IdOf(call) is { } id)
        {
            result["id"] = id;
        }

        return new JsonObject { ["functionResponse"] = result };
    }
}
