using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Llm;
using Rein.Sidecar.Protocols.Providers;
using Rein.Sidecar.Protocols.Services;

namespace Rein.Sidecar.Protocols.Cohere;

/// <summary>Cohere's own API, in its second version.</summary>
/// <param name="chat">The format of Chat Completions, whose requests are the same.</param>
internal sealed class CohereApi(LlmFormat chat) : ModelApi
{
    private const string Rows = """
        POST    /rerank                                       rerank.create        Named
        POST    /classify                                     classify.create      Named
        POST    /audio/transcriptions                         audio.transcribe     Transcription
        POST    /tokenize                                     tokenize             Free
        POST    /detokenize                                   tokenize             Free
        POST    /check-api-key                                key.check
        POST    /datasets                                     dataset.create
        """;

    public static Service Api { get; } = new(new ActionTable("cohere", Rows)) { HasAnyPrefix = true, Errors = CohereFormat.ErrorOf };

    public override LlmFormat Format { get; } = new CohereFormat(chat);

    public override Service Actions => Api;

    public override LlmEndpoint? Posted(string[] path, bool isOwn) => path switch
    {
        [.., "v2", "chat"] => new(LlmPurpose.Generate, Format),
        [.., "v1" or "v2", "embed"] when isOwn => new(LlmPurpose.Embed, Format),
        _ => null,
    };

    public override ModelRequest Write(ConnectorInfo connector, OwnPrompt prompt) => new($"{connector.PathPrefix}/v2/chat", new JsonObject
    {
        ["model"] = prompt.Model,
        ["max_tokens"] = prompt.MaxOutputTokens,
        ["messages"] = new JsonArray(Message("system", prompt.System), Message("user", prompt.User)),
    });

    public override IEnumerable<JsonElement> TextsIn(JsonElement reply) => reply.Get("message").Get("content").Items.Select(part => part.Get("text"));
}
