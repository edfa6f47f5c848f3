using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Common.Connectors;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Llm;
using Rein.Sidecar.Protocols.Providers;
using Rein.Sidecar.Protocols.Services;

namespace Rein.Sidecar.Protocols.OpenAI;

internal sealed class OpenAIApi : ModelApi
{
    public override LlmFormat Format => ChatFormat.Chat;

    public override Service Actions => OpenAIActions.Api;

    public override LlmEndpoint? Posted(string[] path, bool isOwn) => path switch
    {
        [.., "chat" or "agents" or "fim", "completions"] or [.., "text", "chatcompletion_v2"] => new(LlmPurpose.Generate, ChatFormat.Chat),
        [.., "completions"] => new(LlmPurpose.Generate, ChatFormat.Legacy),
        [.., "embeddings"] => new(LlmPurpose.Embed, ChatFormat.Embeddings),
        [.., "responses"] or [.., "responses", "compact"] => new(LlmPurpose.Generate, ResponsesFormat.Instance),
        [.., "responses", "input_tokens"] => new(LlmPurpose.CountTokens, ResponsesFormat.Instance),
        [.., "responses", _, "cancel"] => new(LlmPurpose.Retrieve, ResponsesFormat.Instance),
        [.., "publishers", "mistralai" or "ai21", "models", var last] when last.EndsWith("rawpredict", StringComparison.Ordinal) =>
            new(LlmPurpose.Generate, ChatFormat.Chat) { ModelSegment = path.Length - 1 },
        _ => null,
    };

    public override LlmEndpoint? Fetched(string[] path) => path switch
    {
        [.., "responses", _] => new(LlmPurpose.Retrieve, ResponsesFormat.Instance),
        [.., "chat", "completions", _] => new(LlmPurpose.Retrieve, ChatFormat.Chat),
        _ => null,
    };

    public override LlmEndpoint? Upgraded(string[] path) => path is [.., "responses"] ? new(LlmPurpose.Converse, ResponsesFormat.Instance) : null;

    public override LlmFormat StoredFormat => ResponsesFormat.Instance;

    /// <summary>Mistral has the same paths for conversations, and runs a model on them.</summary>
    public override bool SurelyStoresAt(ConnectorInfo connector) => connector.Name == "openai" || connector.Market == ModelHosts.Azure;

    public override bool OnlyStores(JsonElement body) => body.IsObject && body.EnumerateObject().All(member => member.Name is "items" or "metadata");

    public override (LlmEndpoint? Endpoint, JsonElement Body) InBatchFile(JsonElement line) =>
        (Posted((line.Get("url").Text ?? "").Split('/'), isOwn: true), line.Get("body"));

    public override BatchNews ReadBatch(JsonElement reply) => reply.Get("status").Text switch
    {
        "failed" => new(IsOver: true, []),
        "completed" or "expired" or "cancelled" when reply.Get("usage").Exists =>
            new(IsOver: true, [reply]) { Calls = reply.Get("request_counts").Get("total").Count },
        _ => new(IsOver: false, []),
    };

    public override ModelRequest Write(ConnectorInfo connector, OwnPrompt prompt)
    {
        // OpenAI's reasoning models refuse the older name of the cap, and most of its imitators do not know the newer.
        var isOpenAI = connector.Name == "openai" || connector.Destination.Host.Text.EndsWith(".azure.com", StringComparison.Ordinal);
        return new ModelRequest(connector.Provider!.PathFor("/chat/completions")!, new JsonObject
        {
            ["model"] = prompt.Model,
            [isOpenAI ? "max_completion_tokens" : "max_tokens"] = prompt.MaxOutputTokens,
            ["messages"] = new JsonArray(Message("system", prompt.System), Message("user", prompt.User)),
        });
    }

    public override IEnumerable<JsonElement> TextsIn(JsonElement reply) =>
        reply.Get("choices").Items.Select(choice => choice.Get("message").Get("content"));
}
