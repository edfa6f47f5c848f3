using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Judging;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Streams;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.Llm;

namespace Rein.Sidecar.Protocols.OpenAI;

/// <summary>One turn on a Responses WebSocket. It is judged by the config of its own moment, and metered and recorded by itself.</summary>
internal sealed class SocketTurn : IJudgedCall, IDisposable
{
    private readonly Exchange _exchange;
    private readonly string? _credential;
    private readonly CallServices _services;
    private readonly MeteredCall _metered;
    private readonly long _started;
    private ReadOnlyMemory<byte> _message;
    private ReplyGuard? _guard;
    private FeedbackGuard? _feedback;

    /// <summary>As the client sent it. It is kept only for feedback.</summary>
    private ReadOnlyMemory<byte> _original;

    public SocketTurn(Exchange exchange, string? credential, CallServices services)
    {
        (_exchange, _credential, _services, _started) = (exchange, credential, services, services.Recorder.Start());
        Inspection = new Inspection(exchange.Agent, exchange.Agent.Snapshot.Config, exchange.Inspection.Connector) { Carrier = exchange };
        Inspection.NoteOperation(LlmOperations.Request);
        _metered = new MeteredCall(Inspection);
    }

    public Inspection Inspection { get; }

    public Attempt Attempt => _exchange.Flow.Attempt;

    /// <summary>The lane that the turn runs in. Turns in one lane are answered in order.</summary>
    public string Lane { get; private set; } = "";

    /// <summary>False for a message that adds to a running turn, or cancels it.</summary>
    public bool AwaitsReply { get; private set; } = true;

    public ModelCall? Call => Inspection.Model;

    public Refusal? Refusal { get; set; }

    public bool MayHaveRun { get; set; }

    /// <summary>Whether the server has answered with anything but an error.</summary>
    public bool HasBegun { get; set; }

    public IEventGuard Guard
    {
        get
        {
            if (_guard is null)
            {
                _guard = new ReplyGuard(ResponsesFormat.Instance, Inspection, _services.Rules, _metered.Tally);
                _feedback?.Begin(_guard);
            }

            return (IEventGuard?)_feedback ?? _guard;
        }
    }

    /// <summary>Set if its reply had a denied call that the client has not been told of.</summary>
    public Refusal? Denial => _feedback?.Denial;

    /// <summary>Judges a message from the client. Gives the bytes to send upstream, unless it sets <see cref="Refusal"/>.</summary>
    public async ValueTask<ReadOnlyMemory<byte>> OpenAsync(ReadOnlyMemory<byte> message, CancellationToken cancellationToken)
    {
        _message = message;
        Refusal = await _services.Judging.JudgeAsync(this, cancellationToken) as Refusal;
        if (Refusal is not null)
        {
            // It may have been refused before it was read, and the refusal goes to its lane.
            Skim();
        }
        else if (AwaitsReply)
        {
            Refusal = await _services.Judging.AdmitAsync(this, cancellationToken);
        }

        if (Refusal is null && AwaitsReply)
        {
            _feedback ??= FeedbackGuard.For(ResponsesFormat.Instance, Inspection);
            _original = _feedback is null ? default : message;
        }

        (message, _message) = (_message, default);
        return message;
    }

    /// <summary>The turn that tells the model of the denial and continues this one's reply, with its message. Null if there can be none.</summary>
    public (SocketTurn Turn, byte[] Message)? FollowUp()
    {
        if (_feedback!.FollowUp(_original) is not { } message)
        {
            return null;
        }

        var next = new SocketTurn(_exchange, _credential, _services) { _feedback = _feedback };
        _feedback = null;
        return (next, message);
    }

    /// <summary>For a reply that the server began by itself, which is taken to be like the turn before it.</summary>
    public async ValueTask AdoptAsync(string lane, ModelCall? previous, CancellationToken cancellationToken)
    {
        (Lane, MayHaveRun) = (lane, true);
        Inspection.NoteModel(previous ?? new ModelCall(Inspection.Connector, null, null, 0));
        Refusal = _services.Judging.JudgeDestination(this) as Refusal ?? await _services.Judging.AdmitAsync(this, cancellationToken);
    }

    public bool IsLimited()
    {
        Skim();
        return AwaitsReply;
    }

    /// <summary>To the rules a message is the body of a request, as it would be over HTTP.</summary>
    public async ValueTask<Refusal?> JudgeRequestAsync(CancellationToken cancellationToken)
    {
        try
        {
            (_message, var refusal) = await HttpOperation.JudgeMessageAsync(
                _exchange, Inspection, _message, SealedStrings.Includes, _services.Rules, cancellationToken);
            return refusal;
        }
        catch (InvalidDataException error)
        {
            return Unreadable(error);
        }
    }

    public async ValueTask<Refusal?> JudgeOperationsAsync(CancellationToken cancellationToken)
    {
        try
        {
            using var body = new JsonBody(_message);
            var prompt = Read(body);
            var refusal = AwaitsReply ? PromptRules.JudgeModels(Inspection, prompt, prompt.Model.Text) : null;
            refusal ??= await PromptRules.JudgeAsync(Inspection, prompt, body, _services.Rules, cancellationToken);
            if (Call is { Model: { } model } && model != Call.RequestedModel)
            {
                body.Replace(prompt.Model, model);
            }

            if (Inspection.Rules.MayAnswerAsCompletion && _feedback is null)
            {
                ResponsesFormat.Instance.FollowContinuations(body, Inspection.Agent);
            }

            _message = body.IsEdited ? body.ToArray() : _message;
            return refusal;
        }
        catch (InvalidDataException error)
        {
            return Unreadable(error);
        }
    }

    public async ValueTask<Refusal?> ReserveAsync(CancellationToken cancellationToken)
    {
        var refusal = await _metered.AdmitAsync(_services.Meter, cancellationToken);
        _message = _metered.OutputCap is { } cap ? ResponsesFormat.Instance.Capped(_message, cap, Inspection.Connector) : _message;
        return refusal;
    }

    public void Dispose()
    {
        try
        {
            _guard?.Dispose();
            _feedback?.Dispose();
            _metered.Settle(MayHaveRun);
        }
        finally
        {
            _services.Recorder.Call(Inspection, _exchange.Flow.Attempt, Refusal, _credential, _started);
        }
    }

    private Prompt Read(JsonBody body)
    {
        var request = body.Root.Get("response").IsObject ? throw new InvalidDataException("it nests its fields under 'response'") : body.Root;
        var prompt = new Prompt();
        ResponsesFormat.Instance.ReadPrompt(request, prompt);
        Lane = request.Get("stream_id").Text ?? "";
        AwaitsReply = request.Get("type").Text == "response.create" || prompt.Model.Exists;
        return prompt;
    }

    private void Skim()
    {
        try
        {
            using var body = new JsonBody(_message);
            Read(body);
        }
        catch (InvalidDataException)
        {
            // It is taken for a turn with no lane.
        }
    }

    private Refusal? Unreadable(InvalidDataException error)
    {
        Inspection.NoteModel(new ModelCall(Inspection.Connector, null, null, _message.Length / TokenTally.BytesPerToken));
        return PromptRules.AreRequired(Inspection) ? Refusal.Unreadable("message", error.Message) : null;
    }
}
