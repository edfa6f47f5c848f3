using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Protocols.Llm;
using Rein.Sidecar.Protocols.Services;

namespace Rein.Sidecar.Protocols.Providers;

/// <summary>One vendor's API for models. Its paths come in lowercase segments, and are known by how they end, since servers add any prefix.</summary>
internal abstract class ModelApi
{
    /// <summary>The format of a plain conversation, and of the errors of a list of models.</summary>
    public abstract LlmFormat Format { get; }

    /// <summary>Everything else that the vendor offers.</summary>
    public abstract Service Actions { get; }

    /// <param name="path">The request's.</param>
    /// <param name="isOwn">Whether the connector speaks this API first of all. Many serve several.</param>
    public abstract LlmEndpoint? Posted(string[] path, bool isOwn);

    public virtual LlmEndpoint? Fetched(string[] path) => null;

    public virtual LlmEndpoint? Upgraded(string[] path) => null;

    /// <summary>The format of what an action with <see cref="ModelUse.Stores"/> keeps.</summary>
    public virtual LlmFormat StoredFormat => Format;

    /// <summary>False where such an action may also run a model, so that <see cref="OnlyStores"/> must decide by its body.</summary>
    public virtual bool SurelyStoresAt(ConnectorInfo connector) => true;

    public virtual bool OnlyStores(JsonElement body) => true;

    /// <summary>The requests, in <see cref="Format"/>, that the body of a new batch holds itself.</summary>
    public virtual IEnumerable<JsonElement> InBatch(JsonElement batch) => [];

    /// <summary>The request in one line of a file for a batch.</summary>
    public virtual (LlmEndpoint? Endpoint, JsonElement Body) InBatchFile(JsonElement line) => default;

    /// <summary>Reads a reply about a batch, or one line of its results.</summary>
    public virtual BatchNews ReadBatch(JsonElement reply) => new(IsOver: false, []);

    /// <summary>A request that Rein sends itself, with one message.</summary>
    public abstract ModelRequest Write(ConnectorInfo connector, OwnPrompt prompt);

    /// <summary>The texts of the reply to such a request.</summary>
    public abstract IEnumerable<JsonElement> TextsIn(JsonElement reply);

    protected static JsonObject Message(string role, string text) => new() { ["role"] = role, ["content"] = text };
}

internal sealed record OwnPrompt(string Model, string System, string User, int MaxOutputTokens);

internal sealed record ModelRequest(string Path, JsonObject Body, params (string Name, string Value)[] Headers);

/// <param name="IsOver">Whether these are the last of its replies.</param>
/// <param name="Replies">Each says what was used, as a whole reply does.</param>
internal sealed record BatchNews(bool IsOver, IReadOnlyList<JsonElement> Replies)
{
    /// <summary>Set if a reply is the sum of so many calls.</summary>
    public long? Calls { get; init; }
}
