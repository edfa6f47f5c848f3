using System.Text.Json;
using Rein.Protos;
using Rein.Sidecar.Bodies;
using Rein.Sidecar.Metering;
using Rein.Sidecar.Protocols.Llm;
using Rein.Sidecar.Streams;
using Rein.Sidecar.Verdicts;

namespace Rein.Sidecar.Protocols.Anthropic;

/// <summary>Anthropic's Messages API.</summary>
internal sealed class MessagesFormat : LlmFormat
{
    public static MessagesFormat Instance { get; } = new();

    public override ConnectorProtocol Protocol => ConnectorProtocol.Anthropic;

    public override ReadOnlyMemory<byte> KeepAlive { get; } = "event: ping\ndata: {\"type\": \"ping\"}\n\n"u8.ToArray();

    public override void ReadPrompt(JsonElement request, Prompt prompt)
    {
        JsonBody.RefuseLookalikes(request, "model", "messages", "system", "stream", "max_tokens");
        prompt.Model = request.Get("model"u8);
        prompt.Fallbacks.AddRange(request.Get("fallbacks"u8).Items.Select(fallback => fallback.Get("model"u8).Text).OfType<string>());
        prompt.Fallbacks.AddRange(request.Get("models"u8).Items.Select(model => model.Text).OfType<string>());
        prompt.AddToolModels(request.Get("tools"u8));

        // With "default" the provider picks the fallbacks, so only a list that allows any model, or that word, lets it through.
        if (request.Get("fallbacks"u8).Text is { } choice)
        {
            prompt.Fallbacks.Add(choice);
        }

        prompt.Streams = request.Get("stream"u8).IsTrue;
        prompt.MaxOutputTokens = request.Get("max_tokens"u8).Count;
        prompt.ToolBytes = request.Get("tools"u8).Raw.Length;
        prompt.AddContent("system", request.Get("system"u8));

        foreach (var message in request.Get("messages"u8).Items)
        {
            JsonBody.RefuseLookalikes(message, "role", "content");
            prompt.MessageCount++;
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
            ReadToolUse(index, block, reply);
            reply.Close(index);
        }

        reply.StopReason = whole.Get("stop_reason"u8).Text;
        reply.Tally.IsFinal = ReadUsage(whole.Get("usage"u8), reply.Tally);
    }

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
                ReadToolUse(index, next.Get("content_block"u8), reply);
                break;

            case "content_block_delta" when delta.Get("partial_json"u8) is { Exists: true } arguments:
                reply.AddArguments(reply.Tool(new BlockKey(index)), arguments);
                break;

            case "content_block_delta":
                reply.AddText(new BlockKey(index), delta.Get("text"u8));
                reply.Weigh(delta.Get("thinking"u8));
                break;

            case "content_block_stop":
                reply.Close(index);
                break;

            case "message_delta":
                reply.StopReason = delta.Get("stop_reason"u8).Text ?? reply.StopReason;
                reply.Tally.IsFinal |= ReadUsage(next.Get("usage"u8), reply.Tally);
                break;

            case "message_stop" or "error":
                reply.End();
                break;

            case "ping":
                reply.IsPing = true;
                break;
        }
    }

    public override NewEvent ErrorEvent(Refusal refusal) => new("error", ErrorBodies.Anthropic(refusal).ToUtf8());

    public override Completion NewCompletion(string model, string id) => new MessagesCompletion(model, id);

    private static void ReadInput(string? role, JsonElement block, Prompt prompt)
    {
        JsonBody.RefuseLookalikes(block, "type", "text", "content");
        if (IsToolUse(block))
        {
            prompt.AddToolCall(block.Get("id"u8).Text, block.Get("name"u8).Text, block.Get("input"u8));
        }
        else if (block.Get("type"u8).Text is "tool_result" or "mcp_tool_result")
        {
            prompt.AddToolResult(block.Get("tool_use_id"u8).Text, null, prompt.TextsIn(block.Get("content"u8)));
        }
        else
        {
            prompt.AddContent(role, block);
        }
    }

    private static bool IsToolUse(JsonElement block) => block.Get("type"u8).Text is "tool_use" or "server_tool_use" or "mcp_tool_use";

    private static void ReadToolUse(long index, JsonElement block, Reply reply)
    {
        if (IsToolUse(block))
        {
            reply.SetArguments(reply.Tool(new BlockKey(index), block.Get("id"u8).Text, block.Get("name"u8).Text ?? ""), block.Get("input"u8));
        }
    }

    /// <summary>A later event repeats some counts and leaves others out. Gives whether this one counts the output.</summary>
    private static bool ReadUsage(JsonElement usage, TokenTally tally)
    {
        var split = usage.Get("cache_creation"u8);
        tally.UncachedInput = usage.Get("input_tokens"u8).Count ?? tally.UncachedInput;
        tally.CachedInput = usage.Get("cache_read_input_tokens"u8).Count ?? tally.CachedInput;
        tally.CacheWrite1h = split.Get("ephemeral_1h_input_tokens"u8).Count ?? tally.CacheWrite1h;
        tally.CacheWrite = Math.Max(
            usage.Get("cache_creation_input_tokens"u8).Count ?? tally.CacheWrite,
            (split.Get("ephemeral_5m_input_tokens"u8).Count ?? 0) + tally.CacheWrite1h);
        tally.Output = usage.Get("output_tokens"u8).Count ?? tally.Output;
        tally.Reasoning = usage.Get("output_tokens_details"u8).Get("thinking_tokens"u8).Count ?? tally.Reasoning;
        ReadIterations(usage.Get("iterations"u8), tally);
        return usage.Get("output_tokens"u8).Count is not null;
    }

    /// <summary>Compaction and an advisor are billed, but the totals leave them out. Only the list of iterations has every token.</summary>
    private static void ReadIterations(JsonElement iterations, TokenTally tally)
    {
        if (!iterations.Items.Any(iteration => iteration.Get("type"u8).Text is "compaction" or "advisor_message"))
        {
            return;
        }

        long Sum(string name) => iterations.Items.Sum(iteration => iteration.Get(name).Count ?? 0);

        tally.UncachedInput = Math.Max(tally.UncachedInput ?? 0, Sum("input_tokens"));
        tally.CachedInput = Math.Max(tally.CachedInput, Sum("cache_read_input_tokens"));
        tally.CacheWrite = Math.Max(tally.CacheWrite, Sum("cache_creation_input_tokens"));
        tally.Output = Math.Max(tally.Output, Sum("output_tokens"));
    }
}
