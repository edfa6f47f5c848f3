using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Judging;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>A request that tells the model of its denied calls. It is the agent's in every way: judged, metered and recorded.</summary>
internal sealed class FollowUp : IJudgedCall, IDisposable
{
    private readonly Exchange _exchange;
    private readonly LlmFormat _format;
    private readonly CallServices _services;
    private readonly string? _credential;
    private readonly long _started;

    public FollowUp(Exchange exchange, LlmFormat format, CallServices services, byte[] request, string? credential)
    {
        (_exchange, _format, _services, _credential, _started) = (exchange, format, services, credential, services.Recorder.Start());
        Request = request;
        Inspection = new Inspection(exchange.Agent, exchange.Agent.Snapshot.Config, exchange.Inspection.Connector) { Carrier = exchange };
        Inspection.NoteOperation(LlmOperations.Request);
        Inspection.NoteProgress(exchange.Inspection.Progress with { Latest = null });
        Metered = new MeteredCall(Inspection);
    }

    public Inspection Inspection { get; }

    public Attempt Attempt => _exchange.Flow.Attempt;

    public MeteredCall Metered { get; }

    /// <summary>With any edits that its judging has made.</summary>
    public ReadOnlyMemory<byte> Request { get; private set; }

    public Refusal? Refusal { get; set; }

    public bool MayHaveRun { get; set; }

    public async ValueTask<Refusal?> JudgeRequestAsync(CancellationToken cancellationToken)
    {
        (Request, var refusal) = await HttpOperation.JudgeMessageAsync(
            _exchange, Inspection, Request, SealedStrings.Includes, _services.Rules, cancellationToken);
        return refusal;
    }

    /// <summary>Its model is that of the first request, which any override has already replaced.</summary>
    public async ValueTask<Refusal?> JudgeOperationsAsync(CancellationToken cancellationToken)
    {
        using var body = new JsonBody(Request);
        var prompt = new Prompt();
        _format.ReadPrompt(body.Root, prompt);
        var first = _exchange.Inspection.Model!;
        Inspection.NoteModel(prompt.ToCall(first.Connector, first.Model, first.RequestedModel) with { IsDeployment = first.IsDeployment });
        var refusal = Inspection.JudgeModel(first.Model)
            ?? await PromptRules.JudgeAsync(Inspection, prompt, body, _services.Rules, cancellationToken);
        Request = body.IsEdited ? body.ToArray() : Request;
        return refusal;
    }

    public async ValueTask<Refusal?> ReserveAsync(CancellationToken cancellationToken)
    {
        var refusal = await Metered.AdmitAsync(_services.Meter, cancellationToken);
        Request = Metered.OutputCap is { } cap ? _format.Capped(Request, cap, Inspection.Connector) : Request;
        return refusal;
    }

    public void Dispose()
    {
        try
        {
            Metered.Settle(MayHaveRun);
        }
        finally
        {
            _services.Recorder.Call(Inspection, Attempt, Refusal, _credential, _started);
        }
    }
}
