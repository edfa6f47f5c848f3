using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Rein.Policy;
using Rein.Sidecar.Bodies;
using Rein.Sidecar.Capacity;
using Rein.Sidecar.Forwarding;
using Rein.Sidecar.Metering;
using Rein.Sidecar.Pipeline;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.OpenAI;
using Rein.Sidecar.Rules;
using Rein.Sidecar.Streams;
using Rein.Sidecar.Verdicts;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>A request to a model provider, and its reply.</summary>
internal sealed class LlmCall(Exchange exchange, LlmEndpoint endpoint, CallServices services) : ProtocolCall(exchange)
{
    private readonly MeteredCall _metered = new(exchange.Inspection);
    private bool? _streams;
    private bool _askedForUsage;

    public override bool ReadsReply => endpoint.Purpose is not (LlmPurpose.CountTokens or LlmPurpose.ListModels);

    private Inspection Inspection => Exchange.Inspection;

    private bool StreamsAnArray => endpoint.Streams && !Exchange.Target.Query.Contains("alt=sse", StringComparison.Ordinal);

    public override async ValueTask<Refusal?> JudgeAsync()
    {
        if (Exchange.JudgeAction(endpoint.Purpose == LlmPurpose.ListModels ? LlmOperations.Models : LlmOperations.Request) is { } refusal)
        {
            return refusal;
        }

        switch (endpoint.Purpose)
        {
            case LlmPurpose.ListModels:
                using (var listing = new Operation(LlmOperations.Models))
                {
                    return await services.Rules.JudgeAsync(Inspection, listing, Exchange.Ended);
                }

            case LlmPurpose.Retrieve or LlmPurpose.Converse:
                return null;

            default:
                return await JudgePromptAsync();
        }
    }

    public override ValueTask<Refusal?> AdmitAsync() =>
        endpoint.Purpose is LlmPurpose.Generate or LlmPurpose.Embed ? _metered.AdmitAsync(services.Meter, Exchange.Ended) : default;

    public override async ValueTask<Refusal?> RelayAsync(Stream reply)
    {
        if (endpoint.Purpose == LlmPurpose.Converse && Exchange.Context.Response.StatusCode == StatusCodes.Status101SwitchingProtocols)
        {
            return await ResponsesSocket.RelayAsync(Exchange, reply, services);
        }

        await Lockstep.NextStage();
        var framing = FramingOf(Exchange.Context.Response.ContentType);
        using var guard = new ReplyGuard(endpoint.Format, Inspection, services.Rules, _metered.Tally, judges: endpoint.Purpose != LlmPurpose.Embed)
        {
            HidesUsage = _askedForUsage,
            KeepAlive = framing == ReplyFraming.JsonArray ? "\n"u8.ToArray() : endpoint.Format.KeepAlive,
        };
        return await new ReplyRelay(Exchange, guard, services.Time).SendAsync(reply, framing);
    }

    public override void Finish() => _metered.Settle(Exchange.MayHaveRun);

    public override bool IsSealed(JsonElement root, IReadOnlyList<PathSegment> path) => SealedStrings.Includes(root, path);

    public override async Task RefuseAsync(Refusal refusal)
    {
        if (endpoint.Purpose != LlmPurpose.Generate || !Inspection.Rules.AnswersAsCompletion(refusal))
        {
            await RefusalWriter.WriteAsync(Exchange, refusal, endpoint.Format.Protocol);
            return;
        }

        // An earlier stage may have refused the call before its body was read.
        var request = await Exchange.PeekBodyAsync();
        var completion = endpoint.Format.NewCompletion(Inspection.Model?.Model ?? request.Get("model").Text ?? "", Exchange.TraceId)!;
        var (body, type) = (StreamsAnArray, _streams ?? (endpoint.Streams || request.Get("stream").IsTrue)) switch
        {
            (true, _) => ([(byte)'[', .. completion.Whole(refusal.Message), (byte)']'], "application/json"),
            (_, true) => ([.. completion.Events(refusal.Message).SelectMany(SseReader.Frame)], "text/event-stream"),
            _ => (completion.Whole(refusal.Message), "application/json"),
        };
        await RefusalWriter.WriteAsync(Exchange.Context, refusal with { Status = StatusCodes.Status200OK }, Exchange.TraceId, body, type);
    }

    private async ValueTask<Refusal?> JudgePromptAsync()
    {
        await Lockstep.NextStage();
        await Exchange.LoadBodyAsync();
        var prompt = new Prompt();
        JsonBody body;
        try
        {
            body = Exchange.Body.Json;
            endpoint.Format.ReadPrompt(body.Root.IsObject ? body.Root : throw new InvalidDataException("it is not a JSON object"), prompt);
        }
        catch (InvalidDataException error)
        {
            Inspection.Model = new ModelCall(Inspection.Connector, null, null, Exchange.Body.Size / TokenTally.BytesPerToken);
            return PromptRules.AreRequired(Inspection) ? Refusal.Unreadable("request", error.Message) : null;
        }

        await Lockstep.NextStage();
        _streams = prompt.Streams || endpoint.Streams;
        var refusal = ChooseModel(prompt, body) ?? await PromptRules.JudgeAsync(Inspection, prompt, body, services.Rules, Exchange.Ended);
        if (refusal is null)
        {
            _askedForUsage = prompt.Streams && endpoint.Format is ChatFormat && ChatFormat.AskForUsage(body, Inspection.Connector);
            Exchange.Body.SaveEdits();
        }

        return refusal;
    }

    private Refusal? ChooseModel(Prompt prompt, JsonBody body)
    {
        var inPath = endpoint.ModelSegment is { } segment ? new PathModel(Exchange.Flow.Attempt.Path!, segment) : null;
        var requested = inPath?.Name ?? prompt.Model.Text;
        var models = Inspection.Config.Models;

        // Azure goes by the deployment in the path, and servers that imitate it may go by the body.
        if (inPath is not null && prompt.Model.Text is { } inBody && models.Resolve(inBody) is { } resolved)
        {
            prompt.Fallbacks.Add(resolved);
        }

        if (models.Judge(Inspection, prompt, requested) is { } refusal)
        {
            return refusal;
        }

        if (endpoint.Purpose == LlmPurpose.Embed)
        {
            Inspection.Model = Inspection.Model! with { HasOutput = false };
        }

        if (inPath is not null && Inspection.Model!.Model is { } model && model != requested)
        {
            Exchange.Target = Exchange.Target with { Path = inPath.Naming(model) };
        }

        if (prompt.Model.Text is { } named && models.Resolve(named) is { } replacement && replacement != named)
        {
            body.Replace(prompt.Model, replacement);
        }

        return null;
    }

    /// <summary>Some compatible servers label a stream as plain text, and SDKs read it as the stream that they asked for.</summary>
    private ReplyFraming FramingOf(string? contentType)
    {
        if (BodyTypes.IsEventStream(contentType) || (_streams == true && !StreamsAnArray && !BodyTypes.IsJson(contentType)))
        {
            return ReplyFraming.ServerSentEvents;
        }

        return endpoint.Streams ? ReplyFraming.JsonArray : ReplyFraming.Whole;
    }
}
