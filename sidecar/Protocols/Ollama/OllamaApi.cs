using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Llm;
using Rein.Sidecar.Protocols.Providers;
using Rein.Sidecar.Protocols.Services;

namespace Rein.Sidecar.Protocols.Ollama;

/// <summary>Ollama's native API.</summary>
/// <param name="chat">The format of Chat Completions, whose requests are nearly the same.</param>
internal sealed class OllamaApi(LlmFormat chat) : ModelApi
{
    /// <summary>A model that is made or copied can take an allowed name, so those two count as running one.</summary>
    private const string Rows = """
        GET     /api/ps                                       model.list
        GET     /api/version                                  version.get
        POST    /api/show                                     model.get
        POST    /api/pull                                     model.pull           Free
        POST    /api/push                                     model.push
        POST    /api/create                                   model.create         Hidden
        POST    /api/copy                                     model.create         Hidden
        DELETE  /api/delete                                   model.delete
        *       /api/blobs/{digest}                           blob.write
        """;

    private readonly OllamaFormat _generate = new(chat, isChat: false);

    public static Service Api { get; } = new(new ActionTable("ollama", Rows)) { HasAnyPrefix = true, Errors = OllamaFormat.ErrorOf };

    public override LlmFormat Format { get; } = new OllamaFormat(chat, isChat: true);

    public override Service Actions => Api;

    public override LlmEndpoint? Posted(string[] path, bool isOwn) => path switch
    {
        [.., "api", "chat"] => new(LlmPurpose.Generate, Format),
        [.., "api", "generate"] => new(LlmPurpose.Generate, _generate),
        [.., "api", "embed"] => new(LlmPurpose.Embed, _generate),
        _ => null,
    };

    public override LlmEndpoint? Fetched(string[] path) => path is [.., "api", "tags"] ? new(LlmPurpose.ListModels, Format) : null;

    public override ModelRequest Write(ConnectorInfo connector, OwnPrompt prompt) => new($"{connector.PathPrefix}/api/chat", new JsonObject
    {
        ["model"] = prompt.Model,
        ["stream"] = false,
        ["options"] = new JsonObject { ["num_predict"] = prompt.MaxOutputTokens },
        ["messages"] = new JsonArray(Message("system", prompt.System), Message("user", prompt.User)),
    });

    public override IEnumerable<JsonElement> TextsIn(JsonElement reply) => [reply.Get("message").Get("content")];
}
