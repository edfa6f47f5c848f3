using System.Text.Json;
using Rein.Protos;
using Rein.Sidecar.Bodies;
using Rein.Sidecar.Protocols.Llm;
using Rein.Sidecar.Streams;
using Rein.Sidecar.Verdicts;

namespace Rein.Sidecar.Protocols.OpenAI;

/// <summary>OpenAI's Chat Completions, legacy completions and embeddings, which differ in little but where their text is.</summary>
internal sealed class ChatFormat : LlmFormat
{
    /// <summary>These count tokens in every stream, and may reject the option that asks for it.</summary>
    private static readonly string[] AlwaysCounting = ["mistral", "zhipu", "baichuan"];

    public static ChatFormat Chat { get; } = new();

    public static ChatFormat Legacy { get; } = new();

    public static ChatFormat Embeddings { get; } = new();

    public override ConnectorProtocol Protocol => ConnectorProtocol.OpenAi;

    /// <summary>A stream has no token counts unless it asks. Gives true if the request had to be edited.</summary>
    public static bool AskForUsage(JsonBody request, string connector)
    {
        var options = request.Root.Get("stream_options"u8);
        if (options.Get("include_usage"u8).IsTrue || AlwaysCounting.Contains(connector))
        {
            return false;
        }

        if (options.IsObject)
        {
            request.Set(options, "include_usage", "true"u8);
        }
        else
        {
            request.Set(request.Root, "stream_options", """{"include_usage":true}"""u8);
        }

        return true;
    }

    public override void ReadPrompt(JsonElement request, Prompt prompt)
    {
        JsonBody.RefuseLookalikes(request, "model", "messages", "prompt", "input", "stream", "stream_options", "max_tokens", "n");
        prompt.Model = request.Get("model"u8);
        prompt.Fallbacks.AddRange(request.Get("models"u8).Items.Select(model => model.Text).OfType<string>());
        prompt.Streams = request.Get("stream"u8).IsTrue;
        prompt.MaxOutputTokens = new[] { request.Get("max_completion_tokens"u8).Count, request.Get("max_tokens"u8).Count }.Max();
        prompt.ToolBytes = request.Get("tools"u8).Raw.Length + request.Get("functions"u8).Raw.Length;

        // Each prompt of a list gets its own choices.
        var prompts = request.Get("prompt"u8).Items.Count(item => item.IsText || item.IsArray);
        prompt.Choices = Math.Max(request.Get("n"u8).Count ?? 1, request.Get("best_of"u8).Count ?? 1) * Math.Max(1, prompts);

        foreach (var name in (ReadOnlySpan<string>)["prompt", "suffix", "input", "texts"])
        {
            var texts = prompt.TextsIn(request.Get(name));
            texts.ForEach(text => prompt.AddText("user", text));
            prompt.MessageCount += texts.Count;

            // What is not text is token ids.
            prompt.Weigh(texts.Count == 0 ? request.Get(name) : default);
        }

        foreach (var message in request.Get("messages"u8).Items)
        {
            ReadMessage(message, prompt);
        }
    }

    public override void ReadReply(JsonElement whole, Reply reply)
    {
        foreach (var (index, choice) in whole.Get("choices"u8).Items.Index())
        {
            var message = choice.Get("message"u8);
            foreach (var (part, text) in TextsOf(choice, message).Index())
            {
                reply.SetText(new BlockKey(index, part), text);
            }

            foreach (var (position, call) in CallsIn(message).Index())
            {
                var (tool, arguments) = ReadCall(new BlockKey(index, position), call, reply);
                reply.SetArguments(tool, arguments);
            }

            ReadFinish(index, choice, reply);
        }

        reply.Tally.IsFinal = OpenAIUsage.Read(whole.Get("usage"u8), reply.Tally);
    }

    public override void ReadEvent(JsonElement next, Reply reply)
    {
        var usage = next.Get("usage"u8).Or(next.Get("x_groq"u8).Get("usage"u8));
        var choices = next.Get("choices"u8).Items;
        foreach (var choice in choices)
        {
            ReadDelta(choice.Get("index"u8).Count ?? 0, choice, reply);
            usage = usage.Or(choice.Get("usage"u8));
        }

        // Some servers send running totals in every chunk. Those are final only once the model has stopped.
        if (OpenAIUsage.Read(usage, reply.Tally))
        {
            reply.IsUsageOnly = !choices.Any();
            reply.Tally.IsFinal = reply.IsUsageOnly || reply.StopReason is not null;
        }
    }

    public override NewEvent ErrorEvent(Refusal refusal) => new(null, ErrorBodies.OpenAI(refusal).ToUtf8());

    public override Completion? NewCompletion(string model, string id) => this == Embeddings ? null : new ChatCompletion(model, id, this == Legacy);

    private static void ReadMessage(JsonElement message, Prompt prompt)
    {
        JsonBody.RefuseLookalikes(message, "role", "content");
        prompt.MessageCount++;
        var role = message.Get("role"u8).Text?.ToLowerInvariant();
        if (role is "tool" or "function")
        {
            prompt.AddToolResult(message.Get("tool_call_id"u8).Text, message.Get("name"u8).Text, prompt.TextsIn(message.Get("content"u8)));
            return;
        }

        prompt.AddContent(role, message.Get("content"u8));
        foreach (var call in CallsIn(message))
        {
            var function = call.Get("function"u8).Or(call.Get("custom"u8)).Or(call);
            prompt.AddToolCall(call.Get("id"u8).Text, function.Get("name"u8).Text, function.Get("arguments"u8).Or(function.Get("input"u8)));
        }
    }

    private static void ReadDelta(long index, JsonElement choice, Reply reply)
    {
        var delta = choice.Get("delta"u8);
        reply.Weigh(delta.Get("reasoning_content"u8).Or(delta.Get("reasoning"u8)));
        foreach (var text in TextsOf(choice, delta))
        {
            reply.AddText(new BlockKey(index), text);
        }

        foreach (var (position, call) in CallsIn(delta).Index())
        {
            var (tool, arguments) = ReadCall(new BlockKey(index, call.Get("index"u8).Count ?? position), call, reply);
            reply.AddArguments(tool, arguments);
        }

        // MiniMax and Perplexity also put the message so far in a chunk.
        var message = choice.Get("message"u8);
        reply.SetText(new BlockKey(index), message.Get("content"u8));
        foreach (var (position, call) in CallsIn(message).Index())
        {
            var (tool, arguments) = ReadCall(new BlockKey(index, position), call, reply);
            reply.SetArguments(tool, arguments);
        }

        ReadFinish(index, choice, reply);
    }

    private static void ReadFinish(long index, JsonElement choice, Reply reply)
    {
        // The calls of one choice may interleave, so none is complete before this.
        if (choice.Get("finish_reason"u8).Text is { Length: > 0 } reason)
        {
            reply.StopReason = StopReasons.Of(reason);
            reply.Close(index);
        }
    }

    private static (ReplyBlock Tool, JsonElement Arguments) ReadCall(BlockKey key, JsonElement call, Reply reply)
    {
        var function = call.Get("function"u8).Or(call.Get("custom"u8)).Or(call);
        var tool = reply.Tool(key, call.Get("id"u8).Text, function.Get("name"u8).Text);
        tool.IsFreeForm |= call.Get("custom"u8).Exists;
        return (tool, function.Get("arguments"u8).Or(function.Get("input"u8)));
    }

    /// <summary>Mistral's reasoning models write content as a list of parts.</summary>
    private static IEnumerable<JsonElement> TextsOf(JsonElement choice, JsonElement message) =>
        message.Get("content"u8) is { IsArray: true } parts
            ? parts.Items.Select(part => part.Get("text"u8))
            : [message.Get("content"u8).Or(choice.Get("text"u8))];

    private static IEnumerable<JsonElement> CallsIn(JsonElement message) =>
        message.Get("function_call"u8) is { IsObject: true } legacy
            ? message.Get("tool_calls"u8).Items.Append(legacy)
            : message.Get("tool_calls"u8).Items;
}
