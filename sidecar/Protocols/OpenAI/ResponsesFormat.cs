using System.Text.Json;
using Rein.Protos;
using Rein.Sidecar.Bodies;
using Rein.Sidecar.Protocols.Llm;
using Rein.Sidecar.Streams;
using Rein.Sidecar.Verdicts;

namespace Rein.Sidecar.Protocols.OpenAI;

/// <summary>OpenAI's Responses API. Its events are the same over SSE and WebSocket.</summary>
internal sealed class ResponsesFormat : LlmFormat
{
    private const string CallSuffix = "_call";

    /// <summary>Where each kind of tool call has its arguments.</summary>
    private static readonly string[] ArgumentFields = ["arguments", "input", "action", "actions", "operation", "code", "queries"];

    public static ResponsesFormat Instance { get; } = new();

    public override ConnectorProtocol Protocol => ConnectorProtocol.OpenAi;

    public override bool RepeatsContent => true;

    public override void ReadPrompt(JsonElement request, Prompt prompt)
    {
        JsonBody.RefuseLookalikes(request, "type", "model", "input", "instructions", "stream", "max_output_tokens");
        prompt.Model = request.Get("model"u8);
        prompt.Fallbacks.AddRange(request.Get("models"u8).Items.Select(model => model.Text).OfType<string>());
        prompt.AddToolModels(request.Get("tools"u8));
        prompt.Streams = request.Get("stream"u8).IsTrue;
        prompt.MaxOutputTokens = request.Get("max_output_tokens"u8).Count;
        prompt.ToolBytes = request.Get("tools"u8).Raw.Length;
        prompt.AddContent("system", request.Get("instructions"u8));

        if (request.Get("prompt"u8).Get("variables"u8) is { IsObject: true } variables)
        {
            variables.EnumerateObject().ToList().ForEach(variable => prompt.AddContent("user", variable.Value));
        }

        var input = request.Get("input"u8);
        foreach (var item in input.IsArray ? input.Items.AsEnumerable() : input.Exists ? [input] : [])
        {
            prompt.MessageCount++;
            ReadInput(item, prompt);
        }
    }

    public override void ReadReply(JsonElement whole, Reply reply)
    {
        foreach (var (index, item) in whole.Get("output"u8).Items.Index())
        {
            ReadOutput(index, item, reply);
            reply.Close(index);
        }

        // Some compatible servers also send the text that SDKs otherwise put together themselves.
        reply.SetText(new BlockKey(-1), whole.Get("output_text"u8));
        reply.Close(-1);

        if (whole.Get("status"u8).Text is { } status and not ("queued" or "in_progress"))
        {
            reply.StopReason = StopReasons.Of(whole.Get("incomplete_details"u8).Get("reason"u8).Text ?? status);
        }

        reply.Tally.IsFinal = OpenAIUsage.Read(whole.Get("usage"u8), reply.Tally);
    }

    public override void ReadEvent(JsonElement next, Reply reply)
    {
        var index = next.Get("output_index"u8).Count ?? 0;
        var text = new BlockKey(index, next.Get("content_index"u8).Count ?? 0);
        switch (next.Get("type"u8).Text)
        {
            case "response.output_text.delta":
                reply.AddText(text, next.Get("delta"u8));
                break;

            case "response.output_text.done" or "response.content_part.added" or "response.content_part.done":
                reply.SetText(text, next.Get("part"u8) is { Exists: true } part ? TextOf(part) : next.Get("text"u8));
                break;

            case "response.function_call_arguments.delta" or "response.custom_tool_call_input.delta" or "response.mcp_call_arguments.delta":
            case "response.code_interpreter_call_code.delta":
                reply.AddArguments(reply.Tool(new BlockKey(index)), next.Get("delta"u8));
                break;

            case "response.function_call_arguments.done" or "response.custom_tool_call_input.done" or "response.mcp_call_arguments.done":
            case "response.code_interpreter_call_code.done":
                reply.SetArguments(reply.Tool(new BlockKey(index), name: next.Get("name"u8).Text), ArgumentsOf(next));
                break;

            case "response.output_item.added":
                ReadOutput(index, next.Get("item"u8), reply);
                break;

            case "response.output_item.done":
                ReadOutput(index, next.Get("item"u8), reply);
                reply.Close(index);
                break;

            case "response.completed" or "response.incomplete" or "response.failed" or "response.done" or "error":
                ReadReply(next.Get("response"u8), reply);
                reply.End();
                break;

            case "response.created" or "response.queued" or "response.in_progress" when next.Get("response"u8).Get("output"u8).Items.Any():
                ReadReply(next.Get("response"u8), reply);
                break;

            case var other:
                reply.IsPing = other is "keepalive" or "ping";
                reply.Weigh(next.Get("delta"u8));
                break;
        }
    }

    /// <summary>Has the fields both where SSE puts them and where the WebSocket does, since SDKs look in either place.</summary>
    public override NewEvent ErrorEvent(Refusal refusal)
    {
        var error = ErrorBodies.OpenAI(refusal);
        error.Insert(0, "type", "error");
        error["status"] = refusal.Status;
        error["code"] = refusal.Reason;
        error["message"] = refusal.Message;
        error["param"] = null;
        error["sequence_number"] = 0;
        return new NewEvent("error", error.ToUtf8());
    }

    public override Completion NewCompletion(string model, string id) => new ResponsesCompletion(model, id);

    private static void ReadInput(JsonElement item, Prompt prompt)
    {
        JsonBody.RefuseLookalikes(item, "type", "role", "content", "output");
        var type = item.Get("type"u8).Text ?? "";
        if (ToolNameOf(item) is { } tool)
        {
            prompt.AddToolCall(item.Get("call_id"u8).Text, tool, ArgumentsOf(item));
        }

        if (item.Get("output"u8).Exists || type.EndsWith("_output", StringComparison.Ordinal))
        {
            prompt.AddToolResult(item.Get("call_id"u8).Or(item.Get("id"u8)).Text, item.Get("name"u8).Text, prompt.TextsIn(item.Get("output"u8)));
        }

        if (type != "reasoning")
        {
            prompt.AddContent(item.Get("role"u8).Text, item);
        }
    }

    private static void ReadOutput(long index, JsonElement item, Reply reply)
    {
        if (ToolNameOf(item) is { } name)
        {
            var tool = reply.Tool(new BlockKey(index), item.Get("call_id"u8).Or(item.Get("id"u8)).Text, name);
            tool.IsFreeForm = item.Get("type"u8).Text is "custom_tool_call" or "code_interpreter_call";
            reply.SetArguments(tool, ArgumentsOf(item));
            return;
        }

        foreach (var (position, part) in item.Get("content"u8).Items.Index())
        {
            reply.SetText(new BlockKey(index, position), TextOf(part));
        }
    }

    private static JsonElement TextOf(JsonElement part) => part.Get("type"u8).Text == "reasoning_text" ? default : part.Get("text"u8);

    /// <summary>A built-in tool has no name but its type, so <c>shell_call</c> is a call of <c>shell</c>.</summary>
    private static string? ToolNameOf(JsonElement item) => item.Get("type"u8).Text switch
    {
        "mcp_approval_request" => item.Get("name"u8).Text ?? "",
        { } type when type.EndsWith(CallSuffix, StringComparison.Ordinal) => item.Get("name"u8).Text ?? type[..^CallSuffix.Length],
        _ => null,
    };

    private static JsonElement ArgumentsOf(JsonElement item) => ArgumentFields.Select(name => item.Get(name)).FirstOrDefault(value => value.Exists);
}
