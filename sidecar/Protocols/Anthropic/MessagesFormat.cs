using System.Text.Json;
using Rein.Protos;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Core.Pricing;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.Anthropic;

/// <summary>Anthropic's Messages API.</summary>
internal sealed class MessagesFormat : LlmFormat
{
    private static readonly NameSet InRequest = new("model models messages system tools tool_choice fallbacks thinking metadata speed "
        + "context_management anthropic_version anthropic_beta inference_geo");

    private static readonly NameSet InMessage = new("role content");
    private static readonly NameSet InReply = new("content stop_sequence container diagnostics context_management");
    private static readonly NameSet InCall = new("name input server_name");
    private static readonly NameSet InText = new("text");
    private static readonly NameSet InEvent = new("message content_block delta error");

    public static MessagesFormat Instance { get; } = new();

    public override ConnectorProtocol Protocol => ConnectorProtocol.Anthropic;

    public override ErrorShape Errors => AnthropicErrors.Of;

    public override ReadOnlyMemory<byte> KeepAlive { get; } = "event: ping\ndata: {\"type\": \"ping\"}\n\n"u8.ToArray();

    public override void ReadPrompt(JsonElement request, Prompt prompt)
    {
        JsonBody.RefuseLookalikes(request, "model", "messages", "system", "stream", "max_tokens");
        prompt.Model = request.Get("model"u8);
        prompt.Fallbacks.AddRange(request.Get("fallbacks"u8).Items.Select(fallback => fallback.Get("model"u8).Text).OfType<string>());
        prompt.Fallbacks.AddRange(request.Get("models"u8).Items.Select(model => model.Text).OfType<string>());
        prompt.AddTools(request.Get("tools"u8));
        prompt.AddOthers(request, InRequest);
        foreach (var fallback in request.Get("fallbacks"u8).Items)
        {
            (prompt.BilledFallbacks ??= []).Add((fallback.Get("model"u8).Text ?? "", fallback.Get("max_tokens"u8).Count));
        }

        // With "default" the provider picks the fallbacks, so only a list that allows any model, or that word, lets it through.
        if (request.Get("fallbacks"u8).Text is { } choice)
        {
            prompt.Fallbacks.Add(choice);
        }

        prompt.Streams = request.Get("stream"u8).IsTrue;
        prompt.MaxOutputTokens = request.Get("max_tokens"u8).Count;
        prompt.Tier = ServiceTiers.Of(request.Get("speed"u8).Text);
        prompt.AddContent("system", request.Get("system"u8));

        foreach (var message in request.Get("messages"u8).Items)
        {
            JsonBody.RefuseLookalikes(message, "role", "content");
            prompt.MessageCount++;
            prompt.AddOthers(message, InMessage);
            var role = message.Get("role"u8).Text;
            var content = message.Get("content"u8);
            foreach (var block in content.IsArray ? content.Items.AsEnumerable() : [content])
            {
                ReadInput(role, block, prompt);
            }
        }
    }

    public override void ReadReply(JsonElement whole, Reply reply)
    {
        foreach (var (index, block) in whole.Get("content"u8).Items.Index())
        {
            reply.SetText(new BlockKey(index), block.Get("text"u8));
            ReadBlock(index, block, reply);
            reply.Close(index);
        }

        reply.StopReason = whole.Get("stop_reason"u8).Text;
        reply.SetOthers(whole, InReply);
        reply.Tally.IsFinal = ReadUsage(whole, reply.Tally);
    }

    public override bool ReadUsage(JsonElement whole, TokenTally tally)
    {
        tally.NoteModel(whole.Get("model"u8));
        return MessagesUsage.Read(whole.Get("usage"u8), tally);
    }

    /// <summary>Vertex AI names a method after a colon, and takes another body.</summary>
    public override string? PathAt(ConnectorInfo connector, string[] path, string model) =>
        path[^1].Contains(':') ? null : connector.Provider?.PathFor(path is [.., "count_tokens"] ? "/messages/count_tokens" : "/messages");

    public override void ReadEvent(JsonElement next, Reply reply)
    {
        var index = next.Get("index"u8).Count ?? 0;
        var delta = next.Get("delta"u8);
        switch (next.Get("type"u8).Text)
        {
            case "message_start":
                ReadReply(next.Get("message"u8), reply);
                reply.Tally.IsFinal = reply.StopReason is not null;
                break;

            case "content_block_start":
                reply.AddText(new BlockKey(index), next.Get("content_block"u8).Get("text"u8));
                ReadBlock(index, next.Get("content_block"u8), reply);
                break;

            case "content_block_delta" when delta.Get("partial_json"u8) is { Exists: true } arguments:
                reply.AddArguments(reply.Tool(new BlockKey(index)), arguments);
                break;

            case "content_block_delta" when delta.Get("type"u8).Text is "thinking_delta" or "signature_delta" or "compaction_delta":
                reply.Weigh(delta.Get("thinking"u8));
                break;
            case "content_block_delta" when delta.Get("citation"u8) is { Exists: true } citation:
                reply.SetOthers(citation);
                break;
            case "content_block_delta":
                reply.AddText(new BlockKey(index), delta.Get("text"u8));
                reply.AddOthers(index, delta, InText);
                break;
            case "content_block_stop" when next.Get("incomplete"u8).IsTrue:
                reply.CutOff(index);
                reply.Close(index);
                break;
            case "content_block_stop":
                reply.Close(index);
                break;

            case "message_delta":
                reply.StopReason = delta.Get("stop_reason"u8).Text ?? reply.StopReason;
                reply.SetOthers(delta, InReply);
                reply.Tally.IsFinal |= MessagesUsage.Read(next.Get("usage"u8), reply.Tally);
                break;

            case "message_stop" or "error":
                reply.End();
                break;

            case "ping":
                reply.IsPing = true;
                break;
            default:
                reply.SetOthers(next);
                return;
        }

        reply.SetOthers(next, InEvent);
    }

    public override void CapOutput(JsonBody request, long tokens, string connector)
    {
        request.Set(request.Root, "max_tokens", tokens);

        // The API wants the budget for thinking to be below the cap.
        if (request.Root.Get("thinking") is var thinking && thinking.Get("budget_tokens").Count >= tokens)
        {
            request.Set(thinking, "budget_tokens", tokens / 2);
        }
    }

    public override Continuation NewContinuation(GovernedAgent agent) => new MessagesContinuation();

    public override NewEvent ErrorEvent(Refusal refusal) => new("error", AnthropicErrors.Of(refusal).ToUtf8());

    /// <summary>Claude Code asks again, without streaming, if a message fails before it has any block. So the reason goes first as one.</summary>
    public override IEnumerable<NewEvent> ErrorEvents(Refusal refusal, long sentEvents)
    {
        var blocks = sentEvents == 1 && refusal.IsDenial ? new MessagesCompletion("", "").Events(refusal.Message) : [];
        return [.. blocks.Where(next => next.Name!.StartsWith("content_block", StringComparison.Ordinal)), ErrorEvent(refusal)];
    }

    public override Completion NewCompletion(string model, string id) => new MessagesCompletion(model, id);

    private static void ReadInput(string? role, JsonElement block, Prompt prompt)
    {
        JsonBody.RefuseLookalikes(block, "type", "text", "content");
        var type = block.Get("type"u8).Text;
        if (IsToolUse(type))
        {
            prompt.AddToolCall(block.Get("id"u8).Text, block.Get("name"u8).Text, block.Get("input"u8));
            prompt.AddOthers(block, InCall);
        }
        else if (type is "tool_result" or "mcp_tool_result")
        {
            prompt.AddToolResult(block.Get("tool_use_id"u8).Text, null, prompt.TextsIn(block));
        }
        else
        {
            prompt.AddContent(role, block);
        }
    }

    private static bool IsToolUse(JsonElement block) => IsToolUse(block.Get("type"u8).Text);

    private static bool IsToolUse(string? type) => type?.EndsWith("tool_use", StringComparison.Ordinal) == true;

    private static void ReadBlock(long index, JsonElement block, Reply reply)
    {
        if (IsToolUse(block))
        {
            var isAnswerable = block.Get("type"u8).Text == "tool_use";
            var tool = reply.Tool(new BlockKey(index), block.Get("id"u8).Text, block.Get("name"u8).Text ?? "", isAnswerable);
            reply.SetArguments(tool, block.Get("input"u8));
        }

        // A summary is signed only once it is whole.
        reply.SetOthers(block.Get("type"u8).Text == "compaction" ? default : block, IsToolUse(block) ? InCall : InText);
    }
}
