using System.Text.Json;
using Rein.Protos;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.Bedrock;

/// <summary>For the models of InvokeModel that take a prompt and no messages, each with names of its own. Every string is taken for text.</summary>
internal sealed class PlainFormat : LlmFormat
{
    private static readonly string[] Caps = ["max_gen_len", "max_tokens", "max_tokens_to_sample", "maxTokens"];

    private static readonly NameSet OfTools = new("tool_calls");

    public static PlainFormat Instance { get; } = new();

    public override ConnectorProtocol Protocol => ConnectorProtocol.Bedrock;

    public override ErrorShape Errors => ConverseFormat.Instance.Errors;

    public override void ReadPrompt(JsonElement request, Prompt prompt)
    {
        var caps = Caps.Select(name => request.Get(name)).Append(request.Get("textGenerationConfig").Get("maxTokenCount"));
        (prompt.MaxOutputTokens, prompt.MessageCount) = (caps.Max(cap => cap.Count), 1);
        prompt.AddContent("user", request);
    }

    public override void ReadReply(JsonElement whole, Reply reply)
    {
        ReadCalls(whole, reply);
        reply.SetOthers(whole, OfTools);
    }

    public override void ReadEvent(JsonElement next, Reply reply)
    {
        ReadCalls(next, reply);
        reply.AddOthers(item: 0, next, OfTools);
    }

    public override bool ReadUsage(JsonElement whole, TokenTally tally) => false;

    public override string? PathAt(ConnectorInfo connector, string[] path, string model) => null;

    public override void CapOutput(JsonBody request, long tokens, string connector)
    {
        if (request.Root.Get("textGenerationConfig") is { IsObject: true } config)
        {
            request.Set(config, "maxTokenCount", tokens);
        }
        else
        {
            request.Set(request.Root, Array.Find(Caps, name => request.Root.Get(name).Exists) ?? "max_tokens", tokens);
        }
    }

    public override NewEvent ErrorEvent(Refusal refusal) => ConverseFormat.Instance.ErrorEvent(refusal);

    /// <summary>Of these models, only Cohere's call tools.</summary>
    private static void ReadCalls(JsonElement json, Reply reply)
    {
        foreach (var (index, call) in json.Get("tool_calls").Items.Index())
        {
            var tool = reply.Tool(new BlockKey(index + 1), name: call.Get("name").Text ?? "", isAnswerable: false);
            reply.SetArguments(tool, call.Get("parameters"));
            reply.Close(index + 1);
        }
    }
}
