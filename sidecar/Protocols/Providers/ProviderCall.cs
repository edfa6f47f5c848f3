using Rein.Policy;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.Llm;
using Rein.Sidecar.Protocols.Services;

namespace Rein.Sidecar.Protocols.Providers;

/// <summary>A request to a model provider that is no plain conversation. One that Rein does not know is taken to run a model.</summary>
internal sealed class ProviderCall(Exchange exchange, ModelApi api, BatchFiles files, CallServices services)
    : ServiceCall(exchange, api.Actions, services)
{
    private const string WayOut = "To let it through unread and uncounted, name its path in an allow";

    private readonly MeteredCall _metered = new(exchange.Inspection);
    private ModelUse _use;
    private BatchCall? _batch;
    private bool _isExempt;

    public override bool ReadsReply =>
        _batch?.ReadsReply ?? (!_isExempt && _use is ModelUse.Named or ModelUse.Image or ModelUse.Transcription && Inspection.Model is not null);

    private Attempt Attempt => Exchange.Flow.Attempt;

    public override ValueTask<Refusal?> AdmitAsync() =>
        Inspection.Model is null || _isExempt || _use == ModelUse.Free ? default : _metered.AdmitAsync(Services.Meter, Exchange.Ended);

    public override ValueTask<Refusal?> RelayAsync(UpstreamReply reply)
    {
        var isStream = BodyTypes.IsEventStream(Exchange.Context.Response.ContentType);
        var framing = _use == ModelUse.BatchResults ? ReplyFraming.JsonLines : isStream ? ReplyFraming.ServerSentEvents : ReplyFraming.Whole;
        var guard = _batch?.Watch(_metered.Tally) ?? new ReplyWatcher(json => MediaCalls.ReadUsage(_use, json, api.Format, _metered.Tally));
        return new ReplyRelay(Exchange, guard, Services.Time).SendAsync(reply.Body, framing);
    }

    public override void Finish(bool mayHaveRun)
    {
        if (mayHaveRun && (_isExempt || _use == ModelUse.Free))
        {
            Inspection.NoteSpending(_metered.Tally.ToUsage(), _isExempt ? null : 0);
        }
        else if (mayHaveRun && _use == ModelUse.Rents)
        {
            Inspection.NoteSpending(new Usage { UnpricedItems = "container" }, costUsd: null);
        }
        else if (mayHaveRun && _use == ModelUse.Batch)
        {
            Services.Jobs.Start(_metered, Attempt, Jobs.BatchPatience);
        }
        else
        {
            _metered.Settle(mayHaveRun);
        }
    }

    protected override ActionMatch Unknown(string action)
    {
        var onlyReads = !Exchange.IsUpgrade && Attempt.Method!.ToUpperInvariant() is "GET" or "HEAD" or "OPTIONS" or "DELETE"
            && !MethodOverride.Named(Exchange).Any();
        var namesModel = Exchange.Target.Query.Contains("model=", StringComparison.OrdinalIgnoreCase)
            || Attempt.Path!.Lenient is [.., "models" or "tunedModels", _];
        return new ActionMatch(action, onlyReads && !namesModel ? ModelUse.None : ModelUse.Hidden, []);
    }

    protected override async ValueTask<Refusal?> JudgeBodyAsync(ActionMatch match)
    {
        _use = await UseOfAsync(match);
        if (_use == ModelUse.Stores)
        {
            return await JudgeStoredAsync();
        }

        _batch = await BatchCall.ReadAsync(Exchange, match with { Models = _use }, api, files, Services.Jobs);
        return null;
    }

    protected override bool NeedsParams(ActionMatch match) => MediaCalls.NamesModel(_use);

    protected override Refusal? JudgeParams(ActionMatch match, Operation operation)
    {
        if (MediaCalls.NamesModel(_use))
        {
            return JudgeNamed(operation);
        }

        var isWatched = PromptRules.AreWatched(Inspection);
        if (_use == ModelUse.Batch && !isWatched && _batch?.Calls is [var first, .. var others] calls
            && calls.TrueForAll(call => Inspection.Config.Models.OverrideOf(call.Model) is null))
        {
            Inspection.NoteModel(first with { Others = others });
            return calls.Select(call => Inspection.JudgeModel(call.Model)).FirstOrDefault(refusal => refusal is not null);
        }

        if (_use is not (ModelUse.Batch or ModelUse.Hidden))
        {
            return null;
        }

        (_use, _batch) = (ModelUse.Hidden, null);
        NoteUnmeasured(model: null);
        var subject = match.Action == api.Actions.Table.Generic ? $"{Attempt.Method} {Recordable.Name($"{Attempt.Path}")}" : match.Action;
        return !_isExempt && (isWatched || Inspection.Config.Models.Restricts)
            ? Refusal.Unreadable("request", $"{subject} can run a model on a conversation that Rein does not see. {WayOut}")
            : null;
    }

    /// <summary>A row says that a route runs no model only where it is surely that route.</summary>
    private async ValueTask<ModelUse> UseOfAsync(ActionMatch match)
    {
        var isUnderRoot = ApiRoots.Is(match.Prefix, Exchange.Connector!.PathPrefix) || ApiRoots.EndsInVerb(Attempt.Path!.Lenient);
        if (match.Models is ModelUse.None or ModelUse.Stores or ModelUse.Rents or ModelUse.Upload && !isUnderRoot)
        {
            return Unknown(match.Action).Models;
        }

        var isDoubtful = match.Models == ModelUse.Stores && Exchange.Body.Exists && !api.SurelyStoresAt(Exchange.Connector);
        return isDoubtful && !api.OnlyStores(await Exchange.PeekBodyAsync()) ? ModelUse.Hidden : match.Models;
    }

    /// <summary>With no model, a budget refuses the call, unless an allow has named its path.</summary>
    private void NoteUnmeasured(string? model)
    {
        var config = Inspection.Config;
        Inspection.NoteModel(new ModelCall(Inspection.Connector, null, model, Exchange.Body.Size / TokenTally.BytesPerToken));
        _isExempt = config.Egress.NamesPathOf(Attempt, Exchange.Connector!.PathPrefix, config.ClusterGovernsModels);
    }

    private Refusal? JudgeNamed(Operation operation)
    {
        var (models, path) = (Inspection.Config.Models, Attempt.Path!.Lenient);
        var deployment = Array.IndexOf(path, "deployments") is >= 0 and var at && at + 2 < path.Length ? path[at + 1] : null;
        var requested = deployment ?? operation.Params.Get("model").Text;
        var model = deployment ?? models.Resolve(requested);
        var call = MediaCalls.Describe(_use, new ModelCall(Inspection.Connector, model, requested, 0), operation.Params, Exchange.Body.Size);
        Inspection.NoteModel(call with { IsDeployment = deployment is not null });
        if (_use == ModelUse.Unmeasured)
        {
            NoteUnmeasured(model);
        }

        // Where no reply counts what was made, the estimate stands.
        _metered.Tally.Output = call.HasOutput && _use != ModelUse.Unmeasured ? WorstCase.MostOutput(call) : 0;
        if (model != requested)
        {
            operation.Apply([new Mutation(["model"], model!)]);
        }

        return models.JudgeUnrouted(requested, Inspection.Connector)
            ?? (_use == ModelUse.Free && model is null ? null : Inspection.JudgeModel(model));
    }

    private async ValueTask<Refusal?> JudgeStoredAsync()
    {
        if (Inspection.Rules.Sets is [] || !Exchange.Body.Exists)
        {
            return null;
        }

        await Exchange.LoadBodyAsync();
        try
        {
            var prompt = new Prompt();
            api.StoredFormat.ReadPrompt(Exchange.Body.Json.Root, prompt);
            var refusal = await PromptRules.JudgeAsync(Inspection, prompt, Exchange.Body.Json, Services.Rules, Exchange.Ended);
            Exchange.Body.SaveEdits();
            return refusal;
        }
        catch (InvalidDataException error)
        {
            return PromptRules.AreWatched(Inspection) ? Refusal.Unreadable("request", error.Message) : null;
        }
    }
}
