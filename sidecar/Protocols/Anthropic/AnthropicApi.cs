using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Llm;
using Rein.Sidecar.Protocols.Providers;
using Rein.Sidecar.Protocols.Services;

namespace Rein.Sidecar.Protocols.Anthropic;

internal sealed class AnthropicApi : ModelApi
{
    public override LlmFormat Format => MessagesFormat.Instance;

    public override Service Actions => AnthropicActions.Api;

    public override LlmEndpoint? Posted(string[] path, bool isOwn) => path switch
    {
        [.., "v1", "messages"] => new(LlmPurpose.Generate, Format),
        [.., "messages"] when isOwn => new(LlmPurpose.Generate, Format),
        [.., "messages", "count_tokens"] => new(LlmPurpose.CountTokens, Format),
        [.., "anthropic", "models", "count-tokens:rawpredict"] => new(LlmPurpose.CountTokens, Format),
        [.., "anthropic", "models", var last] when last.EndsWith("rawpredict", StringComparison.Ordinal) =>
            new(LlmPurpose.Generate, Format) { ModelSegment = path.Length - 1 },
        _ => null,
    };

    public override IEnumerable<JsonElement> InBatch(JsonElement batch) => batch.Get("requests").Items.Select(request => request.Get("params"));

    /// <summary>Each line of the results has one. The batch is over when they end.</summary>
    public override BatchNews ReadBatch(JsonElement reply) => new(IsOver: false, [reply.Get("result").Get("message")]);

    public override ModelRequest Write(ConnectorInfo connector, OwnPrompt prompt)
    {
        var body = new JsonObject
        {
            ["model"] = prompt.Model,
            ["max_tokens"] = prompt.MaxOutputTokens,
            ["system"] = prompt.System,
            ["messages"] = new JsonArray(Message("user", prompt.User)),
        };
        return new ModelRequest(connector.Provider!.PathFor("/messages")!, body, ("anthropic-version", "2023-06-01"));
    }

    public override IEnumerable<JsonElement> TextsIn(JsonElement reply) => reply.Get("content").Items.Select(block => block.Get("text"));
}
