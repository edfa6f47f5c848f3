using System.Text.Json;
using Rein.Sidecar.Bodies;
using Rein.Sidecar.Capacity;
using Rein.Sidecar.Metering;
using Rein.Sidecar.Rules;
using Rein.Sidecar.Streams;
using Rein.Sidecar.Verdicts;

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
    private MemoryBudget.Lease? _lease;
    private long _queuedBytes;
    private Piece? _untilSummary;
    private bool _isSummarized;
    private bool _isRefused;

    public ReplyGuard(LlmFormat format, Inspection inspection, RuleGate rules, TokenTally tally, bool judges = true)
    {
        _format = format;
        _inspection = inspection;
        _needs = new ReplyNeeds(inspection, judges);
        _rules = new ReplyRules(inspection, rules, format.RepeatsContent);
        _reply = new Reply(_needs, tally);
        _completion = inspection.Rules.DeniesAsCompletion ? format.NewCompletion(inspection.Model?.Model ?? "", inspection.TraceId) : null;
        KeepAlive = format.KeepAlive;
    }

    public bool IsStrict => _needs.IsStrict;

    public bool IsHolding => _queue.Count > 0;

    public bool WantsRest => !_reply.HasEnded;

    public ReadOnlyMemory<byte> KeepAlive { get; init; }

    /// <summary>Set when Rein asked for the token counts, so that the client does not expect their event.</summary>
    public bool HidesUsage { get; init; }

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
            await Lockstep.NextStage();
        }

        var refusal = fault is not null && IsStrict ? Refusal.Unreadable("reply", fault) : await JudgeAsync(cancellationToken);
        _isRefused = refusal is not null;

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
            : [_format.ErrorEvent(refusal)];

    public void Dispose()
    {
        while (_queue.TryDequeue(out var held))
        {
            held.Dispose();
        }

        _lease?.Dispose();
        _lease = null;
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
        if (data.IsEmpty && !isLast)
        {
            // Comments and pings pass whatever is held.
            output.AddRange(_isRefused ? [] : [next]);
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
            Send(held, output);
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
        while (_reply.Closed.TryDequeue(out var block))
        {
            if ((await AdvanceAsync(block, isComplete: true, cancellationToken) ?? await _rules.JudgeAsync(block, cancellationToken)) is { } refusal)
            {
                return refusal;
            }

            block.Release();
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
        return null;
    }

    private ValueTask<Refusal?> AdvanceAsync(ReplyBlock block, bool isComplete, CancellationToken cancellationToken) =>
        block is { Holding: Holding.Tail, Fragments.Count: > 0 }
            ? (block.Window ??= new TextWindow(_rules, _needs.TextRules)).AdvanceAsync(block.Fragments, isComplete, cancellationToken)
            : default;

    private void Send(HeldEvent held, List<StreamEvent> output)
    {
        using (held)
        {
            _queuedBytes -= held.Source.Raw.Length;
            if (held.IsDropped)
            {
                return;
            }

            output.Add(held.ToSend());
            if (held.Json is not null && !held.Source.IsWhole)
            {
                _completion?.Follow(JsonElement.Parse(output[^1].Data.Span, new JsonDocumentOptions { MaxDepth = JsonBody.MaxDepth }));
            }
        }
    }
}
