using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Common.Connectors;
using Rein.Protos;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Core.Pricing;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.Gemini;

/// <summary>Gemini's native API. A request may spell each field in camelCase or snake_case, and may give one item for a list.</summary>
internal sealed class GeminiFormat : LlmFormat
{
    private const string CodeExecution = "code_execution";

    private static readonly NameSet InRequest = new("model contents content systemInstruction system_instruction tools toolConfig tool_config "
        + "safetySettings safety_settings generateContentRequest generate_content_request requests taskType labels serviceTier");

    private static readonly NameSet InPart = new("text functionCall function_call functionResponse function_response toolResponse tool_response "
        + "codeExecutionResult code_execution_result inlineData inline_data fileData file_data");

    private static readonly NameSet InOutput = new("text functionCall executableCode toolCall inlineData");
    private static readonly NameSet InCall = new("name args toolType");
    private static readonly NameSet InCandidate = new("content");
    private static readonly NameSet InReply = new("candidates promptFeedback error");

    public static GeminiFormat Instance { get; } = new();

    public override ConnectorProtocol Protocol => ConnectorProtocol.Gemini;

    public override ErrorShape Errors => GeminiErrors.Of;

    /// <summary>Google's Python SDK takes a comment for the start of an error.</summary>
    public override ReadOnlyMemory<byte> KeepAlive { get; } = "\n\n"u8.ToArray();

    public override void ReadPrompt(JsonElement request, Prompt prompt)
    {
        var config = Field(request, "generationConfig");
        prompt.MaxOutputTokens = Number(Field(config, "maxOutputTokens"));
        prompt.Choices = Number(Field(config, "candidateCount")) ?? 1;
        prompt.Tier = ServiceTiers.Of(Field(request, "serviceTier").Text);
        prompt.AddTools(request.Get("tools"));
        prompt.AddOthers(request, InRequest);
        ReadInput("system", Field(request, "systemInstruction"), prompt);

        foreach (var content in Each(request.Get("contents")).Concat(Each(request.Get("content"))))
        {
            prompt.MessageCount++;
            ReadInput(content.Get("role").Text, content, prompt);
        }

        // Token counting and batches of embeddings wrap whole requests.
        foreach (var inner in Each(Field(request, "generateContentRequest")).Concat(Each(request.Get("requests"))))
        {
            ReadPrompt(inner, prompt);
        }
    }

    public override void ReadReply(JsonElement whole, Reply reply) => Read(whole, reply, isWhole: true);

    public override void ReadEvent(JsonElement next, Reply reply) => Read(next, reply, isWhole: false);

    public override bool ReadUsage(JsonElement whole, TokenTally tally) => GeminiUsage.Read(whole.Get("usageMetadata"), tally);

    /// <summary>At Vertex AI, the connector's URL must name the project and the location.</summary>
    public override string? PathAt(ConnectorInfo connector, string[] path, string model) =>
        connector.Protocol == Protocol ? ModelPath(connector, model, path[^1].Split(':')[^1]) : null;

    public static string ModelPath(ConnectorInfo connector, string model, string method)
    {
        var root = connector.PathPrefix switch
        {
            "" => connector.Market == ModelHosts.Vertex ? "/v1/publishers/google" : "/v1beta",
            var prefix => prefix.Split('/') is [.., "locations", _] ? $"{prefix}/publishers/google" : prefix,
        };
        return $"{root}/models/{Uri.EscapeDataString(model)}:{method}";
    }

    public override void CapOutput(JsonBody request, long tokens, string connector)
    {
        if (Field(request.Root, "generationConfig") is { IsObject: true } config)
        {
            request.Set(config, config.Get("max_output_tokens").Exists ? "max_output_tokens" : "maxOutputTokens", tokens);
        }
        else
        {
            request.Set(request.Root, "generationConfig", new JsonObject { ["maxOutputTokens"] = tokens }.ToUtf8());
        }
    }

    public override Continuation NewContinuation(GovernedAgent agent) => new GeminiContinuation();

    /// <summary>
    /// Google's Python SDK raises the error. Its JavaScript SDK passes over one, and Gemini CLI then takes the stream for broken and asks
    /// again, so the event is also a last chunk that gives the reason.
    /// </summary>
    public override NewEvent ErrorEvent(Refusal refusal)
    {
        var error = GeminiErrors.Of(refusal);
        var content = new JsonObject { ["role"] = "model", ["parts"] = new JsonArray(new JsonObject { ["text"] = $"\n\n{refusal.Message}" }) };
        error["candidates"] = new JsonArray(new JsonObject { ["content"] = content, ["finishReason"] = "OTHER", ["index"] = 0 });
        return new NewEvent(null, error.ToUtf8());
    }

    public override Completion NewCompletion(string model, string id) => new GeminiCompletion(model, id);

    private static void ReadInput(string? role, JsonElement content, Prompt prompt)
    {
        foreach (var part in Each(content.Get("parts")))
        {
            if (part.Get("thought").IsTrue)
            {
                prompt.Weigh(part.Get("text"));
                continue;
            }

            prompt.AddText(role, part.Get("text"));
            prompt.AddOthers(part, InPart);
            if (Field(part, "functionCall") is { Exists: true } call)
            {
                prompt.AddToolCall(call.Get("id").Text, call.Get("name").Text, call.Get("args"));
                prompt.AddOthers(call, InCall);
            }

            // A result is any JSON, so its content is the strings in it.
            if (Field(part, "functionResponse") is { Exists: true } result)
            {
                var response = result.Get("response");
                prompt.AddToolResult(result.Get("id").Text, result.Get("name").Text, [.. JoinedText.StringsIn(response)], response);
            }

            if (Field(part, "codeExecutionResult") is { Exists: true } run)
            {
                prompt.AddToolResult(run.Get("id").Text, CodeExecution, [.. JoinedText.StringsIn(run.Get("output"))]);
            }

            if (Field(part, "toolResponse") is { Exists: true } builtIn)
            {
                prompt.AddToolResult(builtIn.Get("id").Text, BuiltInName(builtIn), [.. JoinedText.StringsIn(builtIn.Get("response"))]);
            }

            if (Field(part, "inlineData").Or(Field(part, "fileData")).Exists)
            {
                prompt.AddAttachment();
            }
        }
    }

    private static void Read(JsonElement chunk, Reply reply, bool isWhole)
    {
        foreach (var (position, candidate) in chunk.Get("candidates").Items.Index())
        {
            var index = candidate.Get("index").Count ?? position;
            foreach (var part in candidate.Get("content").Get("parts").Items)
            {
                ReadOutput(index, part, reply, isWhole);
                reply.SetOthers(part, InOutput);
            }

            reply.SetOthers(candidate, InCandidate);
            GeminiUsage.ReadSearches(chunk, candidate, reply);

            if (candidate.Get("finishReason").Text is { Length: > 0 } reason)
            {
                reply.StopReason = StopReasons.Of(reason);
                reply.Close(index);
            }
        }

        reply.SetOthers(chunk, InReply);
        reply.Tally.IsFinal |= GeminiUsage.Read(chunk.Get("usageMetadata"), reply.Tally) && (isWhole || reply.StopReason is not null);
    }

    private static void ReadOutput(long index, JsonElement part, Reply reply, bool isWhole)
    {
        if (part.Get("functionCall") is { Exists: true } call)
        {
            // Only Vertex AI streams arguments, and only on request.
            if (call.Get("partialArgs").Exists || call.Get("willContinue").IsTrue)
            {
                throw new InvalidDataException("it streams the arguments of a function call in parts");
            }

            ReadCall(index, call, call.Get("name").Text ?? "", call.Get("args"), reply, isAnswerable: true);
            reply.SetOthers(call, InCall);
        }
        else if (part.Get("executableCode") is { Exists: true } code)
        {
            ReadCall(index, code, CodeExecution, code, reply);
        }
        else if (part.Get("toolCall") is { Exists: true } builtIn)
        {
            ReadCall(index, builtIn, BuiltInName(builtIn), builtIn.Get("args"), reply);
            reply.SetOthers(builtIn, InCall);
        }
        else if (part.Get("thought").IsTrue)
        {
            reply.Weigh(part.Get("text"));
        }
        else if (isWhole)
        {
            reply.SetText(new BlockKey(index), part.Get("text"));
        }
        else
        {
            reply.AddText(new BlockKey(index), part.Get("text"));
        }
    }

    private static void ReadCall(long index, JsonElement call, string name, JsonElement arguments, Reply reply, bool isAnswerable = false)
    {
        reply.SetArguments(reply.Tool(new BlockKey(index), call.Get("id").Text, name, isAnswerable), arguments);
        reply.Close(index);
    }

    /// <summary>A tool that Google runs has only a type, such as <c>URL_CONTEXT</c>.</summary>
    private static string BuiltInName(JsonElement tool) => Field(tool, "toolType").Text?.ToLowerInvariant() ?? "";

    /// <exception cref="InvalidDataException">The field is there in both spellings.</exception>
    private static JsonElement Field(JsonElement map, string camelCase)
    {
        var (camel, snake) = (map.Get(camelCase), map.Get(JsonNamingPolicy.SnakeCaseLower.ConvertName(camelCase)));
        return camel.Exists && snake.Exists ? throw new InvalidDataException($"it has '{camelCase}' in two spellings") : camel.Or(snake);
    }

    /// <summary>Google's JSON takes a number in quotes too.</summary>
    private static long? Number(JsonElement value) => value.Count ?? (uint.TryParse(value.Text, out var number) ? number : null);

    private static IEnumerable<JsonElement> Each(JsonElement value) => value.IsObject ? [value] : value.Items.SelectMany(Each);
}
