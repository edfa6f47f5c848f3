using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Metering;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>Asks the model again, over HTTP, for as long as the guard has a denial to tell it of.</summary>
/// <param name="exchange">The agent's request.</param>
/// <param name="format">Its format.</param>
/// <param name="services">The stages.</param>
/// <param name="upstream">Its reply, and the way to send another request like it.</param>
/// <param name="guard">Has begun on that reply.</param>
internal sealed class FeedbackLoop(Exchange exchange, LlmFormat format, CallServices services, UpstreamReply upstream, FeedbackGuard guard)
    : IFollowUps, IDisposable
{
    private FollowUp? _current;
    private ReplyGuard? _attempt;
    private Stream? _body;

    /// <summary>Settles the agent's own request, so that what it held is free for the next.</summary>
    public required Action SettleFirst { get; init; }

    /// <summary>Makes the guard for a follow-up's reply.</summary>
    public required Func<Inspection, TokenTally, ReplyGuard> GuardOf { get; init; }

    public bool IsDue => guard.Denial is not null;

    /// <summary>The verdict on the agent's own request, if its reply had a denied call.</summary>
    public Refusal? FirstDenial { get; private set; }

    public async ValueTask<(Stream? Body, Refusal? Refusal)> SendAsync(CancellationToken cancellationToken)
    {
        var denial = guard.Denial!;
        var request = guard.FollowUp(_current?.Request ?? exchange.Body.Bytes);
        FirstDenial ??= denial;
        SettleFirst();
        End(denial);
        if (request is null)
        {
            return (null, denial);
        }

        var next = _current = new FollowUp(exchange, format, services, request, upstream.Credential);
        next.Refusal = await services.Judging.JudgeAsync(next, cancellationToken) as Refusal
            ?? await services.Judging.AdmitAsync(next, cancellationToken);
        if (next.Refusal is { } refusal)
        {
            return (null, refusal);
        }

        next.MayHaveRun = true;
        _body = await upstream.SendAgainAsync(next.Request, cancellationToken);
        if (_body is null)
        {
            // The agent must not retry a call that has been billed, so it is told of the denial.
            (next.MayHaveRun, next.Refusal) =
                (false, Refusal.Unreachable("The provider did not accept the request that told the model of a denial."));
            return (null, denial);
        }

        guard.Begin(_attempt = GuardOf(next.Inspection, next.Metered.Tally));
        return (_body, null);
    }

    /// <summary>Records the follow-up that is under way, if one is.</summary>
    public void End(Refusal? refusal)
    {
        using var ended = _current;
        ended?.Refusal ??= refusal;
        _attempt?.Dispose();
        _body?.Dispose();
        (_current, _attempt, _body) = (null, null, null);
    }

    public void Dispose() => End(exchange.Flow.CutBy);
}
