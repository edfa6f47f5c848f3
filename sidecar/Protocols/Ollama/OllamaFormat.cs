using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Protos;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.Ollama;

/// <summary>Ollama's chat, generation and embeddings. A whole reply has the shape of a stream's last line, and a tool call comes whole.</summary>
internal sealed class OllamaFormat(LlmFormat chat, bool isChat) : LlmFormat
{
    private static readonly NameSet InMessage = new("content tool_calls thinking");
    private static readonly NameSet InReply = new("message response thinking tool_calls context error remote_host remote_model");

    public override ConnectorProtocol Protocol => ConnectorProtocol.Ollama;

    public override ErrorShape Errors => ErrorOf;

    public override ReplyFraming Framing => ReplyFraming.JsonLines;

    /// <summary>Not every client passes over an empty line.</summary>
    public override ReadOnlyMemory<byte> KeepAlive { get; } = " "u8.ToArray();

    public static JsonObject ErrorOf(Refusal refusal) => new() { ["error"] = refusal.Message };

    public override bool Streams(JsonElement request) => request.Get("stream").ValueKind != JsonValueKind.False && !request.Get("input").Exists;

    public override void ReadPrompt(JsonElement request, Prompt prompt)
    {
        JsonBody.RefuseLookalikes(request, "options", "system", "suffix");
        chat.ReadPrompt(request, prompt);
        (prompt.Streams, prompt.MaxOutputTokens, prompt.Choices) = (Streams(request), request.Get("options").Get("num_predict").Count, 1);
    }

    public override void ReadReply(JsonElement whole, Reply reply)
    {
        reply.SetText(new BlockKey(0), TextOf(whole));
        ReadRest(whole, reply);
    }

    public override void ReadEvent(JsonElement next, Reply reply)
    {
        reply.AddText(new BlockKey(0), TextOf(next));
        ReadRest(next, reply);
    }

    public override bool ReadUsage(JsonElement whole, TokenTally tally)
    {
        var (input, output) = (whole.Get("prompt_eval_count").Count, whole.Get("eval_count").Count);
        (tally.UncachedInput, tally.Output) = (input ?? tally.UncachedInput, output ?? tally.Output);
        return (input ?? output) is not null;
    }

    public override string? PathAt(ConnectorInfo connector, string[] path, string model) =>
        connector.Protocol == Protocol ? $"{connector.PathPrefix}/api/{path[^1]}" : null;

    public override void CapOutput(JsonBody request, long tokens, string connector)
    {
        if (request.Root.Get("options") is { IsObject: true } options)
        {
            request.Set(options, "num_predict", tokens);
        }
        else
        {
            request.Set(request.Root, "options", new JsonObject { ["num_predict"] = tokens }.ToUtf8());
        }
    }

    public override NewEvent ErrorEvent(Refusal refusal) => new(null, ErrorOf(refusal).ToUtf8());

    public override Completion NewCompletion(string model, string id) => new OllamaCompletion(model, isChat);

    public override Continuation? NewContinuation(GovernedAgent agent) => isChat ? new OllamaContinuation() : null;

    private static JsonElement TextOf(JsonElement line) => line.Get("message").Get("content").Or(line.Get("response"));

    private void ReadRest(JsonElement line, Reply reply)
    {
        var message = line.Get("message");
        foreach (var call in message.Get("tool_calls").Or(line.Get("tool_calls")).Items)
        {
            var tool = reply.Tool(new BlockKey(0, 1), call.Get("id").Text, call.Get("function").Get("name").Text ?? "");
            reply.SetArguments(tool, call.Get("function").Get("arguments"));
            reply.Close(0);
        }

        reply.Weigh(message.Get("thinking").Or(line.Get("thinking")));
        reply.SetOthers(message, InMessage);
        reply.SetOthers(line, InReply);
        reply.Tally.IsFinal |= ReadUsage(line, reply.Tally);
        if (line.Get("done").IsTrue)
        {
            reply.StopReason = StopReasons.Of(line.Get("done_reason").Text ?? "stop");
            reply.End();
        }
    }
}
