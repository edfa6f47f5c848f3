using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Llm;
using Rein.Sidecar.Protocols.Providers;
using Rein.Sidecar.Protocols.Services;

namespace Rein.Sidecar.Protocols.Bedrock;

/// <summary>Amazon Bedrock's runtime. The body of InvokeModel is in the model's own format, which other folders may know.</summary>
/// <param name="messages">Anthropic's format.</param>
/// <param name="chat">That of Chat Completions.</param>
internal sealed class BedrockApi(LlmFormat messages, LlmFormat chat) : ModelApi
{
    private const string Rows = """
        POST    /guardrail/{id}/version/{version}/apply       guardrail.apply
        POST    /async-invoke                                 async.start          Hidden
        GET     /async-invoke/{id*}                           async.get
        """;

    public static Service Api { get; } = new(new ActionTable("bedrock", Rows)) { HasAnyPrefix = true, Errors = ConverseFormat.Instance.Errors };

    public override LlmFormat Format => ConverseFormat.Instance;

    public override Service Actions => Api;

    public override LlmEndpoint? Posted(string[] path, bool isOwn)
    {
        if (!isOwn || Array.IndexOf(path, "model") is not (>= 0 and var before) || path.Length - before < 3)
        {
            return null;
        }

        var endpoint = new LlmEndpoint(LlmPurpose.Generate, Format)
        {
            ModelSegment = before + 1,
            ModelSegments = path.Length - before - 2,
            Streams = path[^1].EndsWith("-stream", StringComparison.Ordinal),
        };
        var model = path[^2];
        return path[^1] switch
        {
            "converse" or "converse-stream" => endpoint,
            "count-tokens" => endpoint with { Purpose = LlmPurpose.CountTokens },
            "invoke" or "invoke-with-response-stream" => endpoint with
            {
                Purpose = model.Contains("embed", StringComparison.Ordinal) ? LlmPurpose.Embed : LlmPurpose.Generate,
                FormatOfBody = body => FormatOf(model, body),
            },
            _ => null,
        };
    }

    public override ModelRequest Write(ConnectorInfo connector, OwnPrompt prompt) =>
        new(Format.PathAt(connector, ["converse"], prompt.Model)!, new JsonObject
        {
            ["system"] = Texts(prompt.System),
            ["messages"] = new JsonArray(new JsonObject { ["role"] = "user", ["content"] = Texts(prompt.User) }),
            ["inferenceConfig"] = new JsonObject { ["maxTokens"] = prompt.MaxOutputTokens },
        });

    public override IEnumerable<JsonElement> TextsIn(JsonElement reply) =>
        reply.Get("output").Get("message").Get("content").Items.Select(block => block.Get("text"));

    private static JsonArray Texts(string text) => new(new JsonObject { ["text"] = text });

    /// <summary>A profile's ARN does not say whose model it is, so the body must.</summary>
    private LlmFormat FormatOf(string model, JsonElement body)
    {
        var blocks = body.Get("messages").Items.SelectMany(message => message.Get("content").Items);
        return body switch
        {
            _ when !body.Get("messages").IsArray => PlainFormat.Instance,
            _ when model.Contains("anthropic.", StringComparison.Ordinal) => messages,
            _ when model.Contains("amazon.", StringComparison.Ordinal) => Format,
            _ when body.Get("anthropic_version").Exists => messages,
            _ => blocks.Any(block => !block.Get("type").Exists) ? Format : chat,
        };
    }
}
