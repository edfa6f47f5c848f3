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

namespace Rein.Sidecar.Protocols.OpenAI;

/// <summary>OpenAI's Chat Completions, legacy completions and embeddings, which differ in little but where their text is.</summary>
internal sealed class ChatFormat : LlmFormat
{
    /// <summary>These count tokens in every stream, and may reject the option that asks for it.</summary>
    private static readonly string[] AlwaysCounting = ["mistral", "zhipu", "baichuan"];

    private static readonly NameSet InRequest = new("model models messages prompt suffix input texts system tools functions stream_options "
        + "tool_choice reasoning reasoning_effort verbosity user safety_identifier prompt_cache_key encoding_format input_type options");

    private static readonly NameSet InMessage =
        new("role content tool_calls function_call tool_call_id name tool_name reasoning reasoning_content thinking images");

    private static readonly NameSet InReply = new("id object choices data");
    private static readonly NameSet InChoice = new("message delta text finish_reason");

    public static ChatFormat Chat { get; } = new();

    public static ChatFormat Legacy { get; } = new();

    public static ChatFormat Embeddings { get; } = new();

    public override ConnectorProtocol Protocol => ConnectorProtocol.OpenAi;

    public override ErrorShape Errors => OpenAIErrors.Of;

    public override bool AskForUsage(JsonBody request, string connector)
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
        prompt.Tier = ServiceTiers.Of(request.Get("service_tier"u8).Text);
        prompt.AlwaysSearches = request.Get("web_search_options"u8).IsObject || prompt.Model.Raw.IndexOf("-search-"u8) > 0;
        prompt.AddTools(request.Get("tools"u8));
        prompt.AddTools(request.Get("functions"u8));
        prompt.AddContent("system", request.Get("system"u8));
        prompt.AddOthers(request, InRequest);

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

            reply.SetOthers(message, InMessage);
            reply.SetOthers(choice, InChoice);
            ReadFinish(index, choice, reply);
        }

        reply.SetOthers(whole, InReply);
        reply.Tally.IsFinal = ReadUsage(whole, reply.Tally);
    }

    public override bool ReadUsage(JsonElement whole, TokenTally tally) => OpenAIUsage.ReadAll(whole, whole.Get("usage"u8), tally);

    public override string? PathAt(ConnectorInfo connector, string[] path, string model) =>
        connector.Provider?.PathFor(this == Chat ? "/chat/completions" : this == Legacy ? "/completions" : "/embeddings");

    public override void ReadEvent(JsonElement next, Reply reply)
    {
        var usage = next.Get("usage"u8).Or(next.Get("x_groq"u8).Get("usage"u8));
        var choices = next.Get("choices"u8).Items;
        foreach (var choice in choices)
        {
            ReadDelta(choice.Get("index"u8).Count ?? 0, choice, reply);
            usage = usage.Or(choice.Get("usage"u8));
        }

        reply.SetOthers(next, InReply);

        // Some servers send running totals in every chunk. Those are final only once the model has stopped.
        if (OpenAIUsage.ReadAll(next, usage, reply.Tally))
        {
            reply.IsUsageOnly = !choices.Any();
            reply.Tally.IsFinal = reply.IsUsageOnly || reply.StopReason is not null;
        }
    }

    /// <summary>OpenAI's reasoning models refuse the older name of the cap, and most of its imitators do not know the newer.</summary>
    public override void CapOutput(JsonBody request, long tokens, string connector)
    {
        string[] names = ["max_completion_tokens", "max_tokens"];
        var usual = connector == "openai" && this == Chat ? names[0] : names[1];
        foreach (var name in names.Where(name => request.Root.Get(name).Exists).DefaultIfEmpty(usual))
        {
            request.Set(request.Root, name, tokens);
        }
    }

    public override Continuation? NewContinuation(GovernedAgent agent) => this == Chat ? new ChatContinuation() : null;

    public override NewEvent ErrorEvent(Refusal refusal) => new(null, OpenAIErrors.Of(refusal).ToUtf8());

    public override Completion? NewCompletion(string model, string id) => this == Embeddings ? null : new ChatCompletion(model, id, this == Legacy);

    private static void ReadMessage(JsonElement message, Prompt prompt)
    {
        JsonBody.RefuseLookalikes(message, "role", "content");
        prompt.MessageCount++;
        prompt.AddOthers(message, InMessage);
        var role = message.Get("role"u8).Text?.ToLowerInvariant();
        if (role is "tool" or "function")
        {
            var name = message.Get("name"u8).Or(message.Get("tool_name"u8)).Text;
            prompt.AddToolResult(message.Get("tool_call_id"u8).Text, name, prompt.TextsIn(message.Get("content"u8)));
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

        reply.AddOthers(index, delta, InMessage);
        reply.SetOthers(choice, InChoice);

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
