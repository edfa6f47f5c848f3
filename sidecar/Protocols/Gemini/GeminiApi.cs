using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Llm;
using Rein.Sidecar.Protocols.Providers;
using Rein.Sidecar.Protocols.Services;

namespace Rein.Sidecar.Protocols.Gemini;

internal sealed class GeminiApi : ModelApi
{
    public override LlmFormat Format => GeminiFormat.Instance;

    public override Service Actions => GeminiActions.Api;

    public override LlmEndpoint? Posted(string[] path, bool isOwn)
    {
        if (path is not [.., var last] || PurposeOf(last) is not { } purpose)
        {
            return null;
        }

        return new LlmEndpoint(purpose, Format)
        {
            ModelSegment = path.Length - 1,
            Streams = last.EndsWith(":streamgeneratecontent", StringComparison.Ordinal),
        };
    }

    public override IEnumerable<JsonElement> InBatch(JsonElement batch) =>
        batch.Get("batch").Get("inputConfig").Get("requests").Get("requests").Items.Select(each => each.Get("request"));

    /// <summary>Results in a file are not read, so such a batch is charged what was held for it.</summary>
    public override BatchNews ReadBatch(JsonElement reply)
    {
        var output = reply.Get("response").Or(reply.Get("metadata").Get("output"));
        var results = output.Get("inlinedResponses").Get("inlinedResponses");
        return new BatchNews(reply.Get("done").IsTrue && results.IsArray, [.. results.Items.Select(each => each.Get("response"))]);
    }

    public override ModelRequest Write(ConnectorInfo connector, OwnPrompt prompt)
    {
        return new ModelRequest(GeminiFormat.ModelPath(connector, prompt.Model, "generateContent"), new JsonObject
        {
            ["systemInstruction"] = Parts(prompt.System),
            ["contents"] = new JsonArray(Parts(prompt.User)),
            ["generationConfig"] = new JsonObject { ["maxOutputTokens"] = prompt.MaxOutputTokens },
        });
    }

    public override IEnumerable<JsonElement> TextsIn(JsonElement reply) =>
        reply.Get("candidates").Items
            .SelectMany(candidate => candidate.Get("content").Get("parts").Items)
            .Where(part => !part.Get("thought").IsTrue)
            .Select(part => part.Get("text"));

    private static LlmPurpose? PurposeOf(string segment) => segment.Split(':') switch
    {
        [_, .., "generatecontent" or "streamgeneratecontent"] => LlmPurpose.Generate,
        [_, .., "embedcontent" or "batchembedcontents"] => LlmPurpose.Embed,
        [_, .., "counttokens"] => LlmPurpose.CountTokens,
        _ => null,
    };

    private static JsonObject Parts(string text) => new() { ["parts"] = new JsonArray(new JsonObject { ["text"] = text }) };
}
