using System.Text.Json;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Governance.Rules;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Capacity;
using Rein.Sidecar.Io.Streams;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>
/// Governs a model's reply, in any format and over any transport. Events queue in order, and each goes on as soon as no block
/// holds it or one before it. A reply that is not streamed is a stream of one event.
/// </summary>
internal sealed class ReplyGuard : IEventGuard, IDisposable
{
    private readonly LlmFormat _format;
    private readonly Inspection _inspection;
    private readonly ReplyNeeds _needs;
    private readonly ReplyRules _rules;
    private readonly Reply _reply;
    private readonly Completion? _completion;
    private readonly Queue<HeldEvent> _queue = [];
    private readonly List<ReplyBlock> _allowedCalls = [];
    private MemoryBudget.Lease? _lease;
    private HeldEvent? _ping;
    private long _queuedBytes;
    private long _sentEvents;
    private Piece? _untilSummary;
    private bool _isSummarized;
    private bool _isRefused;

    public ReplyGuard(LlmFormat format, Inspection inspection, RuleGate rules, TokenTally tally, bool judges = true)
    {
        _format = format;
        _inspection = inspection;
        _needs = new ReplyNeeds(inspection, judges);
        _reply = new Reply(_needs, tally);
        _rules = new ReplyRules(inspection, rules, _reply, format.RepeatsContent);
        _completion = inspection.Rules.MayAnswerAsCompletion ? format.NewCompletion(inspection.Model?.Model ?? "", inspection.TraceId) : null;
        KeepAlive = format.KeepAlive;
    }

    public bool IsStrict => _needs.IsStrict;

    public bool IsHolding => _queue.Count > 0;

    public bool WantsRest => !_reply.HasEnded;

    public ReadOnlyMemory<byte> KeepAlive { get; init; }

    /// <summary>Set if the reply is carried inside another API's.</summary>
    public LlmFormat? Outer { get; init; }

    /// <summary>Set when Rein asked for the token counts, so that the client does not expect their event.</summary>
    public bool HidesUsage { get; init; }

    /// <summary>Makes the caller answerable for the calls that rules deny: they go on, marked as calls, and are listed here.</summary>
    public IReadOnlyList<ProposedCall> TakeOverDenials() => _rules.Proposed = [];

    public async ValueTask<Refusal?> PassAsync(StreamEvent? next, List<StreamEvent> output, CancellationToken cancellationToken)
    {
        var fault = Read(next, output);
        if (_isRefused)
        {
            Dispose();
            return null;
        }

        if (next is { IsWhole: true })
        {
            await StageBatching.NextStage();
        }

        var refusal = fault is not null && IsStrict ? Refusal.Unreadable("reply", fault) : await JudgeAsync(cancellationToken);
        _isRefused = refusal is not null;
        if (Interlocked.Exchange(ref _ping, null) is { } ping)
        {
            ping.IsDropped |= _isRefused;
            Send(ping, output, isKeepAlive: true);
        }

        // What passed before a refusal still goes out. The event that brought the refusal about never does.
        while (_queue.TryPeek(out var first) && first.Holds == 0 && !(_isRefused && _queue.Count == 1))
        {
            Send(_queue.Dequeue(), output);
        }

        MemoryBudget.Shared.Hold(ref _lease, _isRefused ? 0 : _queuedBytes + ((long)_queue.Count * HeldEvent.Overhead) + _reply.TextBytes);
        return refusal;
    }

    public IEnumerable<NewEvent> EndWith(Refusal refusal) =>
        _completion is not null && _inspection.Rules.AnswersAsCompletion(refusal)
            ? _completion.Events(refusal.Message)
            : _format.ErrorEvents(refusal, _sentEvents);

    public void Dispose()
    {
        while (_queue.TryDequeue(out var held))
        {
            held.Dispose();
        }

        _ping?.Dispose();
        _lease?.Dispose();
        (_ping, _lease) = (null, null);
    }

    /// <summary>Queues an event and tells the reply what it holds. Gives the reason if it cannot be read.</summary>
    private string? Read(StreamEvent? next, List<StreamEvent> output)
    {
        if (next is null)
        {
            _reply.End();
            return null;
        }

        var data = next.Data.Span.Trim(" \t\r\n"u8);
        var isLast = next.IsWhole || next.IsLast || data.SequenceEqual("[DONE]"u8);
        var endsHeldEvent = IsHolding && next.Raw.Span is [(byte)'\n'] && _queue.Last().Source.Raw.Span is [.., (byte)'\r'];
        if (data.IsEmpty && !isLast && !endsHeldEvent)
        {
            // Comments and pings pass whatever is held.
            output.AddRange(_isRefused ? [] : [_rules.Proposed is null ? next : next with { IsKeepAlive = true }]);
            return null;
        }

        var fault = Decode(next, hasJson: !data.IsEmpty && !data.SequenceEqual("[DONE]"u8), output);
        if (isLast)
        {
            _reply.End();
        }

        return fault ?? (_queuedBytes > _needs.MaxBytes ? BufferedBody.TooLarge(_needs.MaxBytes) : null);
    }

    private string? Decode(StreamEvent next, bool hasJson, List<StreamEvent> output)
    {
        string? fault = null;
        HeldEvent? held = null;
        (_reply.IsPing, _reply.IsUsageOnly) = (false, false);
        try
        {
            _reply.Current = held = new HeldEvent(next, hasJson ? new JsonBody(next.Data) : null);
            if (held.Json is { Root: var root })
            {
                Action<JsonElement, Reply> read = next.IsWhole ? _format.ReadReply : _format.ReadEvent;
                read(root, _reply);
                Outer?.ReadAround(root, _reply.Tally);
            }
        }
        catch (InvalidDataException error)
        {
            fault = error.Message;
        }

        held ??= new HeldEvent(next, null);
        held.IsDropped = _isRefused || (HidesUsage && _reply.IsUsageOnly);
        _queuedBytes += next.Raw.Length;
        if (_reply.IsPing)
        {
            // It goes ahead of the queue, once any text that it carries has been judged.
            _ping = held;
            return null;
        }

        // A rule on the summary may yet deny the reply, so the agent must not be able to act on it before then.
        if (_needs.Summary.MayStop && !_isSummarized && (_reply.HasToolCalls || _reply.StopReason is not null))
        {
            _untilSummary ??= new Piece(held, default, "");
        }

        _queue.Enqueue(held);
        return fault;
    }

    private async ValueTask<Refusal?> JudgeAsync(CancellationToken cancellationToken)
    {
        // Only the stop reason, which comes later, tells a call that was cut off from one that is malformed.
        bool IsUndecided(ReplyBlock block) =>
            _reply is { StopReason: null, HasEnded: false } && block is { Holding: Holding.Everything, IsBroken: true, IsCutOff: false };

        while (_reply.Closed.TryPeek(out var block) && !IsUndecided(block))
        {
            _reply.Closed.Dequeue();
            if ((await AdvanceAsync(block, isComplete: true, cancellationToken) ?? await _rules.JudgeAsync(block, cancellationToken)) is { } refusal)
            {
                return refusal;
            }

            // An agent that got one call of a turn and not the next would run it, and ask again with no word of the denial.
            if (_needs.MayDenyCalls && _rules.Proposed is null && block.IsAnswerable)
            {
                _allowedCalls.Add(block);
            }
            else
            {
                block.Release();
            }
        }

        for (var index = 0; index < _reply.Open.Count; index++)
        {
            if (await AdvanceAsync(_reply.Open[index], isComplete: false, cancellationToken) is { } refusal)
            {
                return refusal;
            }
        }

        if (!_reply.HasEnded || _isSummarized)
        {
            return null;
        }

        _isSummarized = true;
        if (_needs.Summary.MayMatch && await _rules.JudgeSummaryAsync(_reply.StopReason, cancellationToken) is { } denial)
        {
            return denial;
        }

        _untilSummary?.Release();
        _allowedCalls.ForEach(call => call.Release());
        return null;
    }

    private ValueTask<Refusal?> AdvanceAsync(ReplyBlock block, bool isComplete, CancellationToken cancellationToken) =>
        block is { Holding: Holding.Tail, Fragments.Count: > 0 }
            ? (block.Window ??= new TextWindow(_rules, _needs.TextRules)).AdvanceAsync(block.Fragments, isComplete, cancellationToken)
            : default;

    private void Send(HeldEvent held, List<StreamEvent> output, bool isKeepAlive = false)
    {
        using (held)
        {
            _queuedBytes -= held.Source.Raw.Length;
            if (held.IsDropped)
            {
                return;
            }

            _sentEvents += isKeepAlive ? 0 : 1;
            output.Add(isKeepAlive ? held.ToSend() with { IsKeepAlive = true } : held.ToSend());
            if (held.Json is not null && !held.Source.IsWhole)
            {
                _completion?.Follow(JsonElement.Parse(output[^1].Data.Span, new JsonDocumentOptions { MaxDepth = JsonBody.MaxDepth }));
            }
        }
    }
}
