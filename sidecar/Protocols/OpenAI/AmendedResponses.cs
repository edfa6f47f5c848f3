using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Protocols.OpenAI;

/// <summary>
/// The responses that the provider knows otherwise than the client does. Feedback may have continued one under another id, and the provider
/// wants results for the calls that the client never got.
/// </summary>
internal sealed class AmendedResponses
{
    private const int Capacity = 1024;

    private static readonly ConditionalWeakTable<GovernedAgent, AmendedResponses> ByAgent = [];

    private readonly OrderedDictionary<string, (string LatestId, JsonObject[] Owed)> _amendments = [];

    public static AmendedResponses Of(GovernedAgent agent) => ByAgent.GetOrCreateValue(agent);

    public static string? ConversationOf(JsonElement request) => request.Get("conversation").Text ?? request.Get("conversation").Get("id").Text;

    /// <summary>Adds items at either end of a request's input, which may be a mere text.</summary>
    public static void Surround(JsonBody request, IEnumerable<JsonNode> before, IEnumerable<JsonNode> after)
    {
        var input = request.Root.Get("input");
        if (input.IsArray)
        {
            request.Surround(input, before, after);
            return;
        }

        JsonNode[] question = input.Text is { } text ? [new JsonObject { ["role"] = "user", ["content"] = text }] : [];
        request.Set(request.Root, "input", new JsonArray([.. before, .. question, .. after]).ToUtf8());
    }

    /// <param name="id">A response or a conversation, as the client knows it.</param>
    /// <param name="latestId">The response that ends it at the provider.</param>
    /// <param name="owed">The results that the provider is still waiting for.</param>
    public void Add(string id, string latestId, params JsonObject[] owed)
    {
        lock (_amendments)
        {
            _amendments[id] = (latestId, owed);
            if (_amendments.Count > Capacity)
            {
                _amendments.RemoveAt(0);
            }
        }
    }

    /// <summary>Edits a request that goes on from an amended response.</summary>
    public void Apply(JsonBody request)
    {
        var previous = request.Root.Get("previous_response_id");
        lock (_amendments)
        {
            if ((previous.Text ?? ConversationOf(request.Root)) is not { } id || !_amendments.TryGetValue(id, out var amendment))
            {
                return;
            }

            // Many requests can go on from one response, but a conversation keeps the results once it has them.
            if (previous.IsText)
            {
                request.Replace(previous, amendment.LatestId);
            }
            else
            {
                _amendments.Remove(id);
            }

            if (amendment.Owed is not [])
            {
                Surround(request, amendment.Owed.Select(result => result.DeepClone()), []);
            }
        }
    }
}
