using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Rein.Common.Connectors;
using Rein.Policy;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Capacity;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>A request to a model provider, and its reply.</summary>
internal sealed class LlmCall(Exchange exchange, LlmEndpoint endpoint, CallServices services) : ProtocolCall(exchange)
{
    private readonly MeteredCall _metered = new(exchange.Inspection);
    private LlmFormat _format = endpoint.Format;
    private bool? _streams;
    private bool _isBackground;
    private bool _askedForUsage;
    private FeedbackGuard? _feedback;

    public override bool ReadsReply => endpoint.Purpose is not (LlmPurpose.CountTokens or LlmPurpose.ListModels);

    public override bool KeepsRequest => _feedback is not null;

    protected override ErrorShape Errors => endpoint.Format.Errors;

    private Inspection Inspection => Exchange.Inspection;

    /// <summary>That of a stream, if the reply is one.</summary>
    private ReplyFraming Framing => endpoint.Format.Framing switch
    {
        ReplyFraming.AwsEvents when endpoint.FormatOfBody is not null => ReplyFraming.AwsChunks,
        ReplyFraming.ServerSentEvents when endpoint.Streams && !Exchange.Target.Query.Contains("alt=sse", StringComparison.Ordinal) =>
            ReplyFraming.JsonArray,
        var own => own,
    };

    public override ValueTask<IItinerary?> PlanAsync() => ModelItinerary.PlanAsync(Exchange, endpoint);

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

    public override async ValueTask<Refusal?> AdmitAsync()
    {
        var refusal = endpoint.Purpose is LlmPurpose.Generate or LlmPurpose.Embed ? await _metered.AdmitAsync(services.Meter, Exchange.Ended) : null;
        if (_metered.OutputCap is { } cap)
        {
            Exchange.Body.Replace(_format.Capped(Exchange.Body.Bytes, cap, Inspection.Connector));
        }

        return refusal;
    }

    public override async ValueTask<Refusal?> RelayAsync(UpstreamReply reply)
    {
        if (endpoint.Purpose == LlmPurpose.Converse && Exchange.Context.Response.StatusCode == StatusCodes.Status101SwitchingProtocols)
        {
            return await _format.ConverseAsync(Exchange, reply, services);
        }

        await StageBatching.NextStage();
        var framing = FramingOf(Exchange.Context.Response.ContentType);
        ReplyGuard GuardOf(Inspection inspection, TokenTally tally) =>
            new(_format, inspection, services.Rules, tally, judges: endpoint.Purpose != LlmPurpose.Embed)
            {
                HidesUsage = _askedForUsage,
                Outer = endpoint.FormatOfBody is null ? null : endpoint.Format,
                KeepAlive = framing == ReplyFraming.JsonArray ? "\n"u8.ToArray() : endpoint.Format.KeepAlive,
            };

        endpoint.Format.ReadHeaders(Exchange.Context.Response.Headers, _metered.Tally);
        using var guard = GuardOf(Inspection, _metered.Tally);
        if (_feedback is null)
        {
            return await new ReplyRelay(Exchange, guard, services.Time).SendAsync(reply.Body, framing);
        }

        using var feedback = _feedback.Begin(guard);
        using var loop = new FeedbackLoop(Exchange, _format, services, reply, feedback)
        {
            SettleFirst = () => _metered.Settle(mayHaveRun: true),
            GuardOf = GuardOf,
        };
        var refusal = await new ReplyRelay(Exchange, feedback, services.Time, loop).SendAsync(reply.Body, framing);
        if (loop.FirstDenial is not { } denial)
        {
            return refusal;
        }

        // This request's record is of its own reply. What ended the last attempt is for that one's record, and for the client.
        loop.End(refusal);
        await (refusal is { IsDelivered: false } ? RefuseAsync(refusal) : Task.CompletedTask);
        return denial with { IsDelivered = true };
    }

    public override void Finish(bool mayHaveRun)
    {
        var tally = _metered.Tally;
        if (mayHaveRun && _isBackground && !tally.IsJobOver)
        {
            services.Jobs.Start(_metered, Exchange.Flow.Attempt, Jobs.ResponsePatience);
            return;
        }

        _metered.Settle(mayHaveRun);
        if (endpoint.Purpose == LlmPurpose.Retrieve && tally is { IsJobOver: true, JobId: { } id })
        {
            services.Jobs.Finish(Inspection, id, tally.IsFinal ? tally.ToUsage() : null);
        }
    }

    public override bool IsSealed(JsonElement root, IReadOnlyList<PathSegment> path) => SealedStrings.Includes(root, path);

    public override async Task RefuseAsync(Refusal refusal)
    {
        if (endpoint.Purpose != LlmPurpose.Generate || !Inspection.Rules.AnswersAsCompletion(refusal))
        {
            await base.RefuseAsync(refusal);
            return;
        }

        // An earlier stage may have refused the call before its body was read.
        var request = await Exchange.PeekBodyAsync();
        var format = endpoint.FormatOfBody?.Invoke(request) ?? _format;
        if (format.NewCompletion(Inspection.Model?.Model ?? request.Get("model").Text ?? "", Exchange.TraceId) is not { } completion)
        {
            await base.RefuseAsync(refusal);
            return;
        }

        var (body, type) = _streams ?? (endpoint.Streams || format.Streams(request))
            ? Framing.Write(completion.Events(refusal.Message))
            : (completion.Whole(refusal.Message), "application/json");
        await RefusalWriter.WriteAsync(Exchange.Context, refusal with { Status = StatusCodes.Status200OK }, Exchange.TraceId, body, type);
    }

    private async ValueTask<Refusal?> JudgePromptAsync()
    {
        await StageBatching.NextStage();
        await Exchange.LoadBodyAsync();
        var prompt = new Prompt();
        JsonBody body;
        try
        {
            body = Exchange.Body.Json;
            _format = endpoint.FormatOfBody?.Invoke(body.Root) ?? _format;
            _format.ReadPrompt(body.Root.IsObject ? body.Root : throw new InvalidDataException("it is not a JSON object"), prompt);
        }
        catch (InvalidDataException error)
        {
            Inspection.NoteModel(new ModelCall(Inspection.Connector, null, null, Exchange.Body.Size / TokenTally.BytesPerToken));
            return PromptRules.AreRequired(Inspection) ? Refusal.Unreadable("request", error.Message) : null;
        }

        await StageBatching.NextStage();
        (_streams, _isBackground) = (prompt.Streams || endpoint.Streams, prompt.IsBackground && endpoint.Purpose == LlmPurpose.Generate);
        var refusal = ChooseModel(prompt, body) ?? await PromptRules.JudgeAsync(Inspection, prompt, body, services.Rules, Exchange.Ended);
        if (refusal is null)
        {
            _askedForUsage = prompt.Streams && endpoint.FormatOfBody is null && _format.AskForUsage(body, Inspection.Connector);
            if (Inspection.Rules.MayAnswerAsCompletion && endpoint.Purpose == LlmPurpose.Generate)
            {
                _feedback = FeedbackGuard.For(_format, Inspection);
                _format.FollowContinuations(body, Exchange.Agent);
            }

            Exchange.Body.SaveEdits();
        }

        return refusal;
    }

    private Refusal? ChooseModel(Prompt prompt, JsonBody body)
    {
        var inPath = PathModel.Of(endpoint, Exchange.Flow.Attempt.Path!);
        var requested = inPath?.Name ?? prompt.Model.Text;
        var inBody = Exchange.Leg is null ? Inspection.Config.Models.Resolve(prompt.Model.Text) : prompt.Model.Text;

        // Azure goes by the deployment in the path, and servers that imitate it may go by the body.
        prompt.Fallbacks.AddRange(inPath is not null && inBody is not null ? [inBody] : []);
        if (PromptRules.JudgeModels(Inspection, prompt, requested, Exchange.Leg) is { } refusal)
        {
            return refusal;
        }

        var isDeployment = endpoint.IsDeployment || Inspection.Model!.Market == ModelHosts.Azure;
        if (endpoint.Purpose == LlmPurpose.Embed || isDeployment)
        {
            Inspection.NoteModel(Inspection.Model! with { HasOutput = endpoint.Purpose != LlmPurpose.Embed, IsDeployment = isDeployment });
        }

        if (inPath is not null && Inspection.Model!.Model is { } model && model != requested)
        {
            Exchange.EditPath(inPath.Naming(model));
        }

        if (inBody != prompt.Model.Text)
        {
            body.Replace(prompt.Model, inBody!);
        }

        return null;
    }

    /// <summary>Some compatible servers label a stream as plain text, and SDKs read it as the stream that they asked for.</summary>
    private ReplyFraming FramingOf(string? contentType) => Framing switch
    {
        _ when BodyTypes.IsEventStream(contentType) => ReplyFraming.ServerSentEvents,
        ReplyFraming.ServerSentEvents when BodyTypes.IsJson(contentType) => ReplyFraming.Whole,
        var framing => _streams ?? endpoint.Streams ? framing : ReplyFraming.Whole,
    };
}
