using Microsoft.AspNetCore.Http;
using Rein.Sidecar.Bodies;
using Rein.Sidecar.Capacity;
using Rein.Sidecar.Credentials;
using Rein.Sidecar.Egress;
using Rein.Sidecar.Forwarding;
using Rein.Sidecar.Hosting;
using Rein.Sidecar.Limits;
using Rein.Sidecar.Protocols;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Records;
using Rein.Sidecar.Routing;
using Rein.Sidecar.Verdicts;

namespace Rein.Sidecar.Pipeline;

/// <summary>What happens to every HTTP request, whichever way it came in.</summary>
internal sealed class RequestPipeline(
    Router router,
    EgressGate egress,
    CallServices protocols,
    LimitGate limits,
    CredentialStage credentials,
    Forwarder forwarder,
    HealthEndpoints health,
    Recorder recorder)
{
    /// <summary>One HTTP/2 connection carries many, so the limit on connections does not bound them.</summary>
    private readonly Allowance _requests = new(MemoryShares.Connections);

    public async Task HandleAsync(HttpContext context)
    {
        var started = recorder.Start();
        using var body = new RequestBody(context);
        switch (await router.RouteAsync(context, body))
        {
            case Route.Health(var agent):
                await health.WriteHealthAsync(context, agent);
                break;

            case Route.Unroutable(var agent, var refusal) { Protocol: var protocol }:
                var traceId = Exchange.NewTraceId();
                await RefusalWriter.WriteAsync(context, refusal, traceId, ErrorBodies.For(refusal, protocol, agent));
                recorder.Unroutable(context, agent, refusal, traceId, started);
                break;

            case Route.Outbound(var agent, var target):
                await HandleAsync(new Exchange(context, agent, target, body), started);
                break;
        }
    }

    /// <summary>The stages that need no upstream, in order. <c>rein explain</c> runs these and stops.</summary>
    public async ValueTask<Verdict> JudgeAsync(Exchange exchange)
    {
        exchange.Call = protocols.Recognize(exchange);
        var verdict = await egress.PassAsync(exchange.Flow);
        if (verdict is not Permit)
        {
            return verdict;
        }

        await Lockstep.NextStage();
        return MethodOverride.Judge(exchange)
            ?? await HttpOperation.JudgeAsync(exchange, protocols.Rules)
            ?? await (exchange.Call?.JudgeAsync() ?? default)
            ?? verdict;
    }

    /// <summary>All the stages. The first refusal ends the request.</summary>
    private async ValueTask<Verdict> RunStagesAsync(Exchange exchange, long started)
    {
        var verdict = await JudgeAsync(exchange);
        if (verdict is not Permit permit)
        {
            return verdict;
        }

        await Lockstep.NextStage();
        var refusal = await limits.TakeRateAsync(exchange.Inspection, exchange.Flow.Cut)
            ?? await (exchange.Call?.AdmitAsync() ?? default)
            ?? await credentials.SelectAsync(exchange);
        exchange.Delay = recorder.Since(started);
        return refusal ?? await forwarder.SendAsync(exchange, permit) ?? verdict;
    }

    private async Task HandleAsync(Exchange exchange, long started)
    {
        using (exchange)
        {
            Verdict verdict;
            var isAdmitted = _requests.TryTake(1);
            try
            {
                verdict = isAdmitted
                    ? await RunStagesAsync(exchange, started)
                    : exchange.Flow.Snapshot.Halt ?? Refusal.Overloaded($"already has {_requests.Size} requests open");
            }
            catch (OutOfMemoryException)
            {
                verdict = exchange.Flow.CutBy ?? Refusal.OutOfMemory;
            }
            catch (Exception error) when (error is OperationCanceledException or IOException)
            {
                verdict = exchange.Flow.CutBy ?? new Refusal(Reasons.ClientClosed, "The client left, or did not send all of its request.");
            }
            finally
            {
                _requests.Return(isAdmitted ? 1 : 0);
                exchange.Call?.Finish();
            }

            if (verdict is Refusal refusal && !exchange.IsAnswered)
            {
                await (exchange.Call?.RefuseAsync(refusal) ?? RefusalWriter.WriteAsync(exchange, refusal));
            }

            credentials.NoteResponse(exchange);
            await Lockstep.NextStage();
            recorder.Request(exchange, verdict, started);
        }
    }
}
