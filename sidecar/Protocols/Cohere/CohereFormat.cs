using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Protos;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.Cohere;

/// <summary>Cohere's chat and embeddings.</summary>
internal sealed class CohereFormat(LlmFormat chat) : LlmFormat
{
    /// <summary>The tool calls of a reply are counted apart from its texts.</summary>
    private const long FirstCall = 1 << 20;

    private static readonly NameSet InMessage = new("content tool_calls");
    private static readonly NameSet InPart = new("text thinking");
    private static readonly NameSet InReply = new("message delta meta texts");

    public override ConnectorProtocol Protocol => ConnectorProtocol.Cohere;

    public override ErrorShape Errors => ErrorOf;

    public static JsonObject ErrorOf(Refusal refusal) => new() { ["message"] = refusal.Message };

    public override void ReadPrompt(JsonElement request, Prompt prompt) => chat.ReadPrompt(request, prompt);

    public override void ReadReply(JsonElement whole, Reply reply)
    {
        var message = whole.Get("message");
        foreach (var (index, part) in message.Get("content").Items.Index())
        {
            reply.SetText(new BlockKey(index), part.Get("text"));
            reply.SetOthers(part, InPart);
        }

        foreach (var (index, call) in message.Get("tool_calls").Items.Index())
        {
            reply.SetArguments(ToolOf(index, call, reply), call.Get("function").Get("arguments"));
        }

        reply.SetOthers(message, InMessage);
        reply.SetOthers(whole, InReply);
        ReadEnd(whole, reply);
    }

    public override void ReadEvent(JsonElement next, Reply reply)
    {
        var (index, message) = (next.Get("index").Count ?? 0, next.Get("delta").Get("message"));
        if (message.Get("tool_calls") is { IsObject: true } call)
        {
            reply.Close(FirstCall - 1);
            reply.AddArguments(ToolOf(index, call, reply), call.Get("function").Get("arguments"));
        }

        reply.AddText(new BlockKey(index), message.Get("content").Get("text"));
        reply.AddOthers(index, message.Get("content"), InPart);
        reply.AddOthers(FirstCall - 1, message, InMessage);
        reply.SetOthers(next, InReply);
        switch (next.Get("type").Text)
        {
            case "content-end":
                reply.Close(index);
                break;
            case "tool-call-end":
                reply.Close(FirstCall + index);
                break;
            case "citation-end":
                reply.Close(FirstCall - 1);
                break;
            case "message-end":
                ReadEnd(next.Get("delta"), reply);
                reply.End();
                break;
            case var _ when !message.Exists:
                reply.SetOthers(next.Get("delta"));
                break;
        }
    }

    public override bool ReadUsage(JsonElement whole, TokenTally tally)
    {
        var billed = whole.Get("usage").Or(whole.Get("meta")).Get("billed_units");
        foreach (var unit in billed.Members.Where(unit => unit.Value.Count > 0 && unit.Name is not ("input_tokens" or "output_tokens")))
        {
            tally.NoteUnpriced(Recordable.Name(unit.Name));
        }

        (tally.UncachedInput, tally.Output) = (billed.Get("input_tokens").Count ?? tally.UncachedInput, billed.Get("output_tokens").Count ?? 0);
        return billed.Exists;
    }

    public override string? PathAt(ConnectorInfo connector, string[] path, string model) =>
        connector.Protocol == Protocol ? $"{connector.PathPrefix}/{path[^2]}/{path[^1]}" : null;

    public override void CapOutput(JsonBody request, long tokens, string connector) => request.Set(request.Root, "max_tokens", tokens);

    public override NewEvent ErrorEvent(Refusal refusal) =>
        CohereCompletion.Event("message-end", index: null, new JsonObject { ["finish_reason"] = "ERROR", ["error"] = refusal.Message });

    public override Completion NewCompletion(string model, string id) => new CohereCompletion(id);

    public override Continuation NewContinuation(GovernedAgent agent) => new CohereContinuation();

    private static ReplyBlock ToolOf(long index, JsonElement call, Reply reply) =>
        reply.Tool(new BlockKey(FirstCall + index), call.Get("id").Text, call.Get("function").Get("name").Text);

    private void ReadEnd(JsonElement end, Reply reply)
    {
        reply.StopReason = end.Get("finish_reason").Text switch
        {
            "COMPLETE" => StopReasons.EndTurn,
            "TOOL_CALL" => StopReasons.ToolUse,
            var other => other?.ToLowerInvariant(),
        };
        reply.Tally.IsFinal = ReadUsage(end, reply.Tally);
    }
}
