using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Rein.Protos;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Core.Pricing;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.Bedrock;

/// <summary>Bedrock's Converse API, which is also the format of Amazon's own models.</summary>
internal sealed class ConverseFormat : LlmFormat
{
    private static readonly NameSet InRequest = new("messages system toolConfig inferenceConfig input schemaVersion guardrailConfig "
        + "performanceConfig serviceTier requestMetadata additionalModelResponseFieldPaths");

    private static readonly NameSet OfTools = new("toolUse toolResult");
    private static readonly NameSet InResult = new("toolUseId");
    private static readonly NameSet InBlock = new("text toolUse");
    private static readonly NameSet InReply = new("output trace performanceConfig serviceTier");

    public static ConverseFormat Instance { get; } = new();

    public override ConnectorProtocol Protocol => ConnectorProtocol.Bedrock;

    public override ErrorShape Errors => refusal => new JsonObject
    {
        ["__type"] = refusal.Status switch
        {
            StatusCodes.Status403Forbidden => "AccessDeniedException",
            StatusCodes.Status429TooManyRequests => "ThrottlingException",
            _ => "ServiceUnavailableException",
        },
        ["message"] = refusal.Message,
    };

    public override ReplyFraming Framing => ReplyFraming.AwsEvents;

    /// <summary>The stream has no event that SDKs ignore.</summary>
    public override ReadOnlyMemory<byte> KeepAlive => default;

    public override void ReadPrompt(JsonElement request, Prompt prompt)
    {
        // Counting tokens wraps a request, and one for InvokeModel is in base64.
        request = request.Get("input").Get("invokeModel").Exists
            ? throw new InvalidDataException("it holds another request in base64")
            : request.Get("input").Get("converse").Or(request);
        var config = request.Get("inferenceConfig");
        prompt.MaxOutputTokens = config.Get("maxTokens").Or(config.Get("max_new_tokens")).Count;
        prompt.Tier = ServiceTiers.Of(request.Get("serviceTier").Get("type").Text);
        prompt.AddTools(request.Get("toolConfig").Get("tools"));
        prompt.AddContent("system", request.Get("system"));
        prompt.AddOthers(request, InRequest);
        foreach (var message in request.Get("messages").Items)
        {
            prompt.MessageCount++;
            foreach (var block in message.Get("content").Items)
            {
                ReadInput(message.Get("role").Text, block, prompt);
            }
        }
    }

    public override void ReadReply(JsonElement whole, Reply reply)
    {
        foreach (var (index, block) in whole.Get("output").Get("message").Get("content").Items.Index())
        {
            reply.SetText(new BlockKey(index), block.Get("text"));
            if (block.Get("toolUse") is { Exists: true } call)
            {
                reply.SetArguments(ToolOf(index, call, reply), call.Get("input"));
            }

            reply.SetOthers(block, InBlock);
            reply.Close(index);
        }

        reply.SetOthers(whole, InReply);
        reply.StopReason = whole.Get("stopReason").Text;
        reply.Tally.IsFinal |= ReadUsage(whole, reply.Tally);
    }

    public override void ReadEvent(JsonElement next, Reply reply)
    {
        foreach (var member in next.Members)
        {
            var (payload, index) = (member.Value, member.Value.Get("contentBlockIndex").Count ?? 0);
            switch (member.Name)
            {
                case "contentBlockStart" when payload.Get("start").Get("toolUse") is { Exists: true } call:
                    ToolOf(index, call, reply);
                    break;
                case "contentBlockDelta" when payload.Get("delta").Get("toolUse") is { Exists: true } piece:
                    reply.AddArguments(reply.Tool(new BlockKey(index)), piece.Get("input"));
                    break;
                case "contentBlockDelta":
                    reply.AddText(new BlockKey(index), payload.Get("delta").Get("text"));
                    reply.AddOthers(index, payload.Get("delta"), InBlock);
                    reply.Weigh(payload.Get("delta").Get("reasoningContent"));
                    break;
                case "contentBlockStop":
                    reply.Close(index);
                    break;
                case "messageStop":
                    reply.StopReason = payload.Get("stopReason").Text;
                    break;
                case "metadata":
                    reply.Tally.IsFinal |= ReadUsage(payload, reply.Tally);
                    break;
                case not ("messageStart" or InvocationMetrics.Field):
                    reply.SetOthers(payload);
                    break;
            }
        }
    }

    public override bool ReadUsage(JsonElement whole, TokenTally tally)
    {
        var usage = whole.Get("usage");
        tally.NoteTier(whole.Get("serviceTier").Get("type"));
        if (usage.Get("inputTokens").Count is not { } input)
        {
            return false;
        }

        (tally.UncachedInput, tally.Output) = (input, usage.Get("outputTokens").Count ?? 0);
        tally.CachedInput = usage.Get("cacheReadInputTokens").Or(usage.Get("cacheReadInputTokenCount")).Count ?? 0;
        tally.CacheWrite = usage.Get("cacheWriteInputTokens").Or(usage.Get("cacheWriteInputTokenCount")).Count ?? 0;
        tally.CacheWrite1h = usage.Get("cacheDetails").Items.Where(each => each.Get("ttl").Text == "1h")
            .Sum(each => each.Get("inputTokens").Count ?? 0);
        return true;
    }

    public override void ReadHeaders(IHeaderDictionary headers, TokenTally tally) => InvocationMetrics.Read(headers, tally);

    public override void ReadAround(JsonElement next, TokenTally tally) => InvocationMetrics.Read(next, tally);

    public override string? PathAt(ConnectorInfo connector, string[] path, string model) =>
        connector.Protocol == Protocol ? $"{connector.PathPrefix}/model/{Uri.EscapeDataString(model)}/{path[^1]}" : null;

    public override void CapOutput(JsonBody request, long tokens, string connector)
    {
        if (request.Root.Get("inferenceConfig") is { IsObject: true } config)
        {
            request.Set(config, config.Get("max_new_tokens").Exists ? "max_new_tokens" : "maxTokens", tokens);
        }
        else
        {
            request.Set(request.Root, "inferenceConfig", new JsonObject { ["maxTokens"] = tokens }.ToUtf8());
        }

        // Claude wants the budget for thinking to be below the cap.
        if (request.Root.Get("additionalModelRequestFields").Get("thinking") is var thinking && thinking.Get("budget_tokens").Count >= tokens)
        {
            request.Set(thinking, "budget_tokens", tokens / 2);
        }
    }

    /// <summary>The framing makes an exception of it.</summary>
    public override NewEvent ErrorEvent(Refusal refusal) =>
        new(null, new JsonObject { ["error"] = new JsonObject { ["message"] = refusal.Message } }.ToUtf8());

    public override Completion NewCompletion(string model, string id) => new ConverseCompletion();

    public override Continuation NewContinuation(GovernedAgent agent) => new ConverseContinuation();

    private static ReplyBlock ToolOf(long index, JsonElement call, Reply reply)
    {
        var isProviders = call.Get("type").Text == "server_tool_use";
        if (isProviders)
        {
            reply.Tally.NoteUnpriced(Recordable.Name(call.Get("name").Text ?? "tool"));
        }

        return reply.Tool(new BlockKey(index), call.Get("toolUseId").Text, call.Get("name").Text ?? "", isAnswerable: !isProviders);
    }

    private static void ReadInput(string? role, JsonElement block, Prompt prompt)
    {
        if (block.Get("toolUse") is { Exists: true } call)
        {
            prompt.AddToolCall(call.Get("toolUseId").Text, call.Get("name").Text, call.Get("input"));
        }

        if (block.Get("toolResult") is { Exists: true } result)
        {
            prompt.AddToolResult(result.Get("toolUseId").Text, null, prompt.TextsIn(result, InResult), result.Get("content"));
        }

        if (block.Get("image").Or(block.Get("document")).Or(block.Get("video")).Or(block.Get("audio")).Exists)
        {
            prompt.AddAttachment();
        }

        prompt.TextsIn(block, OfTools).ForEach(text => prompt.AddText(role, text));
    }
}
