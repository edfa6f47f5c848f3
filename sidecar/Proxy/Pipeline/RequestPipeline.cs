using Microsoft.AspNetCore.Http;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Keys;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Judging;
using Rein.Sidecar.Governance.Records;
using Rein.Sidecar.Governance.Rules;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Capacity;
using Rein.Sidecar.Protocols;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Proxy.Forwarding;
using Rein.Sidecar.Proxy.Injection;
using Rein.Sidecar.Proxy.Routing;
using Yarp.ReverseProxy.Forwarder;

namespace Rein.Sidecar.Proxy.Pipeline;

/// <summary>What happens to every HTTP request, whichever way it came in.</summary>
internal sealed class RequestPipeline(
    Router router,
    ProtocolTable protocols,
    JudgingSequence judging,
    RuleGate rules,
    CredentialStage credentials,
    Forwarder forwarder,
    HealthPage health,
    AgentDirectory agents,
    Recorder recorder,
    Failures failures)
{
    /// <summary>One HTTP/2 connection carries many, so the limit on connections does not bound them.</summary>
    private readonly Allowance _requests = new(MemoryShares.Connections);

    /// <summary>Every way out of here but the health check passes one of the two <c>finally</c> blocks that make the record.</summary>
    public async Task HandleAsync(HttpContext context)
    {
        var started = recorder.Start();
        using var body = new RequestBody(context);
        Route route;
        Exchange? exchange = null;
        try
        {
            route = await router.RouteAsync(context, body);
            exchange = (route as Route.Outbound)?.Open(context, body);
        }
        catch (Exception error)
        {
            route = new Route.Unroutable(agents.Default.Name, failures.Refuse(error));
        }

        await (route switch
        {
            Route.Health(var agent) => health.WriteAsync(context, agent),
            Route.Unroutable unroutable => RefuseAsync(context, unroutable, started),
            _ when exchange!.Inspection.Config.Models.Routes => FollowItineraryAsync(exchange, started),
            _ => HandleAsync(exchange, started),
        });
    }

    /// <summary>The first refusal ends the request.</summary>
    private async ValueTask<Outcome> RunStagesAsync(Exchange exchange, ProtocolCall protocol, long started)
    {
        var call = new HttpCall(exchange, protocol, rules);
        var verdict = await judging.JudgeAsync(call, exchange.Flow.Cut);
        if (verdict is not Permit permit)
        {
            return new Outcome(verdict, protocol);
        }

        await StageBatching.NextStage();
        verdict = await judging.AdmitAsync(call, exchange.Flow.Cut) ?? await credentials.SelectAsync(exchange);
        if (verdict is not Keyed(var key))
        {
            return new Outcome(verdict, protocol);
        }

        await StageBatching.NextStage();
        var sent = await forwarder.SendAsync(new Cleared(exchange, protocol, permit, key, recorder.Since(started)));
        return new Outcome((Verdict?)sent.Refusal ?? permit, protocol, key, sent.MayHaveRun, sent.IsPassedOver);
    }

    private async Task RefuseAsync(HttpContext context, Route.Unroutable route, long started)
    {
        var traceId = TraceIds.New();
        try
        {
            var body = ErrorBodies.For(route.Refusal, ProtocolTable.ErrorsOf(route.Protocol), route.Agent);
            await RefusalWriter.WriteAsync(context, route.Refusal, traceId, body);
        }
        finally
        {
            var request = (context.Request.Method, context.Request.Host.Host, context.Response.StatusCode, Router.ClaimedRun(context));
            recorder.Unroutable(route.Agent, request, route.Refusal, traceId, started);
        }
    }

    private async Task FollowItineraryAsync(Exchange first, long started)
    {
        IItinerary? itinerary = null;
        Exchange? next = null;
        try
        {
            itinerary = await protocols.PlanAsync(first);
            next = itinerary?.OpenNext();
        }
        catch (Exception error)
        {
            await HandleAsync(first, started, first.Flow.CutBy ?? failures.Refuse(error));
            return;
        }

        if (next is not null)
        {
            first.Dispose();
        }

        for (next ??= first; await HandleAsync(next, started); started = recorder.Start())
        {
            first.Context.Response.Clear();
            first.Context.Features.Set<IForwarderErrorFeature>(null);
            next = itinerary!.OpenNext();
        }
    }

    /// <summary>Gives true if the client has had no answer, because a fallback is to give it.</summary>
    /// <param name="exchange">The request, or one attempt at it.</param>
    /// <param name="started">When that began.</param>
    /// <param name="failure">Set if it has failed before its first stage.</param>
    private async Task<bool> HandleAsync(Exchange exchange, long started, Refusal? failure = null)
    {
        using (exchange)
        {
            var outcome = failure is null ? await DecideAsync(exchange, started) : new Outcome(failure, Protocol: null);
            var (verdict, protocol, key, mayHaveRun, _) = outcome;
            var fallsBack = exchange.Leg is { HasNext: true } leg && !exchange.Context.Response.HasStarted && CallsForFallback(outcome, leg);
            try
            {
                protocol?.Finish(mayHaveRun);
                if (verdict is Refusal { IsDelivered: false } refusal && !fallsBack)
                {
                    await (protocol?.RefuseAsync(refusal)
                        ?? RefusalWriter.WriteAsync(exchange, refusal, ProtocolTable.ErrorsOf(exchange.Connector?.Protocol)));
                }

                credentials.NoteResponse(exchange, key);
                await StageBatching.NextStage();
            }
            finally
            {
                var status = fallsBack && verdict is Refusal unsent ? unsent.Status : exchange.Context.Response.StatusCode;
                recorder.Request(exchange.Inspection, exchange.Flow.Attempt, verdict, key?.Credential, status, started);
            }

            return fallsBack;
        }
    }

    /// <summary>A refusal of the first attempt is final. A fallback that Rein refuses gives way to the next.</summary>
    private static bool CallsForFallback(Outcome outcome, Leg leg) => outcome switch
    {
        { Verdict: Refusal { Reason: Reasons.UpstreamUnreachable } } => true,
        { MayHaveRun: true } or { Verdict: Refusal { Reason: Reasons.AgentBlocked or Reasons.ClientClosed } } => false,
        { Verdict: Refusal } => leg.Number > 1,
        _ => outcome.IsPassedOver,
    };

    /// <summary>Never throws: whatever goes wrong in a stage is a refusal.</summary>
    private async ValueTask<Outcome> DecideAsync(Exchange exchange, long started)
    {
        if (!_requests.TryTake(1))
        {
            return new Outcome(exchange.Flow.Snapshot.Halt ?? Refusal.Overloaded($"already has {_requests.Size} requests open"), Protocol: null);
        }

        ProtocolCall? protocol = null;
        try
        {
            protocol = protocols.Recognize(exchange);
            return await RunStagesAsync(exchange, protocol, started);
        }
        catch (Exception error)
        {
            var isOurs = StageFaultException.LooksLikeAHangUp(error) && !exchange.HasLostClient;
            return new Outcome(exchange.Flow.CutBy ?? failures.Refuse(isOurs ? new StageFaultException(error) : error), protocol);
        }
        finally
        {
            _requests.Return(1);
        }
    }

    /// <summary>All that is needed to answer a request, settle it and record it.</summary>
    private readonly record struct Outcome(
        Verdict Verdict, ProtocolCall? Protocol, InjectedKey? Key = null, bool MayHaveRun = false, bool IsPassedOver = false);
}
