using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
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

/// <summary>OpenAI's Responses API. Its events are the same over SSE and WebSocket.</summary>
internal sealed class ResponsesFormat : LlmFormat
{
    private const string Settings = "model models instructions prompt tools tool_choice reasoning include truncation previous_response_id "
        + "conversation metadata user safety_identifier prompt_cache_key prompt_cache_retention client_metadata stream_options";

    private static readonly NameSet InRequest = new($"{Settings} input items");

    /// <summary>A response repeats the settings of its request.</summary>
    private static readonly NameSet InReply = new($"{Settings} output output_text text error incomplete_details billing");

    private static readonly NameSet InEvent = new("delta text part item response arguments input code command name error message param");
    private static readonly NameSet InDelta = new("delta");

    public static ResponsesFormat Instance { get; } = new();

    public override ConnectorProtocol Protocol => ConnectorProtocol.OpenAi;

    public override ErrorShape Errors => OpenAIErrors.Of;

    public override bool RepeatsContent => true;

    public override ValueTask<Refusal?> ConverseAsync(Exchange exchange, UpstreamReply upgraded, CallServices services) =>
        ResponsesSocket.RelayAsync(exchange, upgraded, services);

    public override void ReadPrompt(JsonElement request, Prompt prompt)
    {
        JsonBody.RefuseLookalikes(request, "type", "model", "input", "instructions", "stream", "max_output_tokens", "background");
        prompt.Model = request.Get("model"u8);
        prompt.Fallbacks.AddRange(request.Get("models"u8).Items.Select(model => model.Text).OfType<string>());
        prompt.AddTools(request.Get("tools"u8));
        prompt.AddOthers(request, InRequest);
        prompt.Streams = request.Get("stream"u8).IsTrue;
        prompt.MaxOutputTokens = request.Get("max_output_tokens"u8).Count;
        prompt.Searches = prompt.Searches is null ? null : request.Get("max_tool_calls"u8).Count ?? prompt.Searches;
        prompt.Tier = ServiceTiers.Of(request.Get("service_tier"u8).Text);
        prompt.IsBackground = request.Get("background"u8).IsTrue;
        prompt.AddContent("system", request.Get("instructions"u8));

        if (request.Get("prompt"u8).Get("variables"u8) is { IsObject: true } variables)
        {
            variables.EnumerateObject().ToList().ForEach(variable => prompt.AddContent("user", variable.Value));
        }

        // A conversation takes the same items, to keep for later calls.
        foreach (var input in (JsonElement[])[request.Get("input"u8), request.Get("items"u8)])
        {
            foreach (var item in input.IsArray ? input.Items.AsEnumerable() : input.Exists ? [input] : [])
            {
                prompt.MessageCount++;
                ResponseItems.ReadInput(item, prompt);
            }
        }
    }

    public override void ReadReply(JsonElement whole, Reply reply)
    {
        foreach (var (index, item) in whole.Get("output"u8).Items.Index())
        {
            ResponseItems.ReadOutput(index, item, reply, isWhole: true);
            reply.Close(index);
        }

        reply.SetOthers(whole, InReply);

        // Some compatible servers also send the text that SDKs otherwise put together themselves.
        reply.SetText(new BlockKey(-1), whole.Get("output_text"u8));
        reply.Close(-1);

        if (whole.Get("status"u8).Text is { } status and not ("queued" or "in_progress"))
        {
            reply.StopReason = StopReasons.Of(whole.Get("incomplete_details"u8).Get("reason"u8).Text ?? status);
        }

        reply.Tally.JobId ??= whole.Get("id"u8).Text;
        reply.Tally.IsJobOver = reply.StopReason is not null;
        reply.Tally.IsFinal = ReadUsage(whole, reply.Tally) && whole.Get("status"u8).Text is not ("queued" or "in_progress");
    }

    public override bool ReadUsage(JsonElement whole, TokenTally tally) => OpenAIUsage.ReadAll(whole, whole.Get("usage"u8), tally);

    public override string? PathAt(ConnectorInfo connector, string[] path, string model) =>
        connector.Provider?.PathFor(path is [.., "compact" or "input_tokens"] ? $"/responses/{path[^1]}" : "/responses");

    public override void ReadEvent(JsonElement next, Reply reply)
    {
        var index = next.Get("output_index"u8).Count ?? 0;
        var text = new BlockKey(index, next.Get("content_index"u8).Count ?? 0);
        switch (next.Get("type"u8).Text)
        {
            case "response.output_text.delta":
                reply.AddText(text, next.Get("delta"u8));
                break;

            case "response.output_text.done":
                reply.SetText(text, next.Get("text"u8));
                break;
            case "response.content_part.added" or "response.content_part.done":
                ResponseItems.ReadPart(text, next.Get("part"u8), reply);
                break;
            case "response.shell_call_command.added" or "response.shell_call_command.delta" or "response.shell_call_command.done":
                var place = ("commands", next.Get("command_index"u8).Count ?? 0);
                var isWhole = next.Get("type"u8).Text == "response.shell_call_command.done";
                reply.AddPreview(reply.Tool(new BlockKey(index)), place, next.Get("delta"u8).Or(next.Get("command"u8)), isWhole);
                break;

            case "response.function_call_arguments.delta" or "response.custom_tool_call_input.delta" or "response.mcp_call_arguments.delta":
            case "response.code_interpreter_call_code.delta":
                reply.AddArguments(reply.Tool(new BlockKey(index)), next.Get("delta"u8));
                break;

            case "response.function_call_arguments.done" or "response.custom_tool_call_input.done" or "response.mcp_call_arguments.done":
            case "response.code_interpreter_call_code.done":
                reply.SetArguments(reply.Tool(new BlockKey(index), name: next.Get("name"u8).Text), ResponseItems.ArgumentsOf(next));
                break;

            case "response.output_item.added":
                ResponseItems.ReadOutput(index, next.Get("item"u8), reply, isWhole: false);
                break;

            case "response.output_item.done":
                ResponseItems.ReadOutput(index, next.Get("item"u8), reply, isWhole: true);
                reply.Close(index);
                break;

            case "response.completed" or "response.incomplete" or "response.failed" or "response.done" or "error":
                ReadReply(next.Get("response"u8), reply);
                reply.End();
                break;

            case "response.created" or "response.queued" or "response.in_progress" when next.Get("response"u8).Get("output"u8).Items.Any():
                ReadReply(next.Get("response"u8), reply);
                break;

            case "response.created" or "response.queued" or "response.in_progress":
                reply.Tally.JobId ??= next.Get("response"u8).Get("id"u8).Text;
                break;
            case "keepalive" or "ping" when next.GetPropertyCount() <= 2 && !next.Get("delta"u8).Exists:
                reply.IsPing = true;
                break;
            case { } type when type == "response.audio.delta" || type.StartsWith("response.reasoning", StringComparison.Ordinal):
                reply.Weigh(next.Get("delta"u8));
                return;
            case var _ when next.Get("delta"u8).Exists && next.Get("output_index"u8).Exists:
                reply.AddOthers(index, next.Get("delta"u8));
                reply.SetOthers(next, InDelta);
                return;
            default:
                reply.SetOthers(next);
                return;
        }

        reply.SetOthers(next, InEvent);
    }

    public override void CapOutput(JsonBody request, long tokens, string connector) => request.Set(request.Root, "max_output_tokens", tokens);

    public override Continuation NewContinuation(GovernedAgent agent) => new ResponsesContinuation(agent);

    public override void FollowContinuations(JsonBody request, GovernedAgent agent) => AmendedResponses.Of(agent).Apply(request);

    /// <summary>Has the fields both where SSE puts them and where the WebSocket does, since SDKs look in either place.</summary>
    public override NewEvent ErrorEvent(Refusal refusal)
    {
        var error = OpenAIErrors.Of(refusal);
        error.Insert(0, "type", "error");
        error["status"] = refusal.Status;
        error["code"] = refusal.Reason;
        error["message"] = refusal.Message;
        error["param"] = null;
        error["sequence_number"] = 0;
        return new NewEvent("error", error.ToUtf8());
    }

    /// <summary>Codex passes over an error event, and asks again unless the response then fails with a code that it takes as final.</summary>
    public override IEnumerable<NewEvent> ErrorEvents(Refusal refusal, long sentEvents)
    {
        yield return ErrorEvent(refusal);
        if (refusal.Status == StatusCodes.Status403Forbidden)
        {
            var error = new JsonObject { ["code"] = "invalid_prompt", ["message"] = refusal.Message };
            var response = new JsonObject { ["object"] = "response", ["status"] = "failed", ["error"] = error, ["output"] = new JsonArray() };
            yield return new NewEvent("response.failed", new JsonObject { ["type"] = "response.failed", ["response"] = response }.ToUtf8());
        }
    }

    public override Completion NewCompletion(string model, string id) => new ResponsesCompletion(model, id);
}
