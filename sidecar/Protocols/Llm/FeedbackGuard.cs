using System.Text.Json;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Capacity;
using Rein.Sidecar.Io.Streams;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>
/// Shows the client one reply, made of as many attempts as it takes. From an attempt's first tool call on, its events wait for its end.
/// If a rule has denied any of its calls by then, they are all dropped, since the provider wants a result for each or for none.
/// Under <c>denyAs: Completion</c> there is only one attempt.
/// </summary>
internal sealed class FeedbackGuard(LlmFormat format, Continuation continuation, Inspection first) : IEventGuard, IDisposable
{
    /// <summary>How often the model is asked again within one reply.</summary>
    public const int MaxFollowUps = 3;

    private const string NotRun = "This call was not run, because another call in the same turn was denied. Make it again if you still need it.";

    private readonly Completion _completion = format.NewCompletion(first.Model?.Model ?? "", first.TraceId)!;
    private readonly List<StreamEvent> _held = [];
    private readonly List<StreamEvent> _judged = [];
    private IReadOnlyList<ProposedCall> _proposed = [];
    private ReplyGuard _attempt = null!;
    private MemoryBudget.Lease? _lease;
    private long _heldBytes;
    private int _followUps;
    private bool _hasCall;
    private long _sentEvents;
    private bool _isRefused;

    public bool IsStrict => true;

    public bool IsHolding => _held.Count > 0 || _attempt.IsHolding;

    public bool WantsRest => _attempt.WantsRest;

    public ReadOnlyMemory<byte> KeepAlive => _attempt.KeepAlive;

    /// <summary>The first denial in the current attempt.</summary>
    public Refusal? Denial => _proposed.Select(call => call.Denial).FirstOrDefault(denial => denial is not null);

    /// <summary>Null unless the agent's Policies ask for feedback or a completion, and a rule could deny a tool call in this format.</summary>
    public static FeedbackGuard? For(LlmFormat format, Inspection inspection) =>
        IsWanted(inspection) && format.NewContinuation(inspection.Agent) is { } continuation ? new(format, continuation, inspection) : null;

    public static bool IsWanted(Inspection inspection) =>
        inspection.Rules.MayAnswerAsCompletion && inspection.Forecast(LlmOperations.ToolUse, Direction.Response, ["name", "input"]).MayStop;

    /// <summary>Starts on the reply to the first request, or to a follow-up. The caller disposes the attempt's own guard.</summary>
    public FeedbackGuard Begin(ReplyGuard attempt)
    {
        (_attempt, _proposed, _hasCall) = (attempt, attempt.TakeOverDenials(), false);
        return this;
    }

    public async ValueTask<Refusal?> PassAsync(StreamEvent? next, List<StreamEvent> output, CancellationToken cancellationToken)
    {
        _judged.Clear();
        var refusal = await _attempt.PassAsync(next, _judged, cancellationToken);
        foreach (var judged in _isRefused ? [] : _judged)
        {
            Take(judged, output);
        }

        refusal ??= _heldBytes > first.Rules.MaxBodyBytes ? Refusal.Unreadable("reply", BufferedBody.TooLarge(first.Rules.MaxBodyBytes)) : null;
        _isRefused |= refusal is not null;
        if (_isRefused || !_attempt.WantsRest)
        {
            Release(_isRefused || Denial is not null ? null : output);
        }

        return refusal;
    }

    /// <summary>The request that tells the model of its denied calls. Null once it has been told often enough, or if it cannot be.</summary>
    public byte[]? FollowUp(ReadOnlyMemory<byte> request)
    {
        string ResultOf(string? id, int position) =>
            _proposed.Where((call, index) => id is null ? index == position : call.Id == id).FirstOrDefault(call => call.Denial is not null)
                is { Denial.Message: var message } ? message : NotRun;

        using var body = new JsonBody(request);
        if (first.Rules.GivesFeedback && ++_followUps <= MaxFollowUps)
        {
            return continuation.TryAnswer(body, ResultOf) ? body.ToArray() : null;
        }

        continuation.Abandon(body.Root, first.TraceId, ResultOf);
        return null;
    }

    public IEnumerable<NewEvent> EndWith(Refusal refusal) =>
        first.Rules.AnswersAsCompletion(refusal) ? _completion.Events(refusal.Message) : format.ErrorEvents(refusal, _sentEvents);

    public void Dispose() => _lease?.Dispose();

    private static bool HasJson(StreamEvent next) => next.Data.Span.TrimStart(" \t\r\n"u8) is [(byte)'{', ..];

    private void Take(StreamEvent next, List<StreamEvent> output)
    {
        if (next.IsKeepAlive)
        {
            output.Add(next);
            return;
        }

        if (HasJson(next))
        {
            using var json = new JsonBody(next.Data);
            continuation.Read(json.Root, next.IsWhole);
        }

        _held.Add(next);
        _heldBytes += next.Raw.Length;
        _hasCall |= next.CarriesCall;

        // The continuation keeps a copy of all that the model has said.
        MemoryBudget.Shared.Hold(ref _lease, 2 * _heldBytes);
        if (!_hasCall && !continuation.Waits)
        {
            Release(output);
        }
    }

    /// <param name="output">Null drops the events.</param>
    private void Release(List<StreamEvent>? output)
    {
        output?.AddRange(_held.Select(Adapt).OfType<StreamEvent>());
        _held.Clear();
        _heldBytes = 0;
    }

    private StreamEvent? Adapt(StreamEvent next)
    {
        if (!HasJson(next))
        {
            return next;
        }

        using var json = new JsonBody(next.Data);
        if (!continuation.Adapt(json, next.IsWhole))
        {
            return null;
        }

        // A streamed array has been opened by the first attempt.
        var reopens = _sentEvents > 0 && next.Head.Span.Trim(" \t\r\n"u8) is [(byte)'['];
        next = reopens ? next with { Head = ","u8.ToArray() } : next;
        next = json.IsEdited || reopens ? next.WithData(json.ToArray()) : next;
        _sentEvents++;
        _completion.Follow(JsonElement.Parse(next.Data.Span, new JsonDocumentOptions { MaxDepth = JsonBody.MaxDepth }));
        return next;
    }
}
