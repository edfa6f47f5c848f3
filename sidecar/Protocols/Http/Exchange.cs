using System.Diagnostics;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Protocols.Http;

/// <summary>
/// One request as it came in. A protocol may edit its path, query and body. What a stage decides is not kept here: the stage returns it.
/// </summary>
internal sealed class Exchange : ICarrier, IDisposable
{
    private CancellationTokenSource? _ended;

    public Exchange(HttpContext context, GovernedAgent agent, Run run, Target target, RequestBody body, RuleTrace? dryRun = null)
    {
        Context = context;
        Agent = agent;
        Target = target;
        Body = body;

        // To an egress rule a WebSocket handshake is a GET, also in its HTTP/2 form.
        var extendedConnect = context.Features.Get<IHttpExtendedConnectFeature>()?.IsExtendedConnect == true;

        // Java's client offers h2c on every plain request. The forwarder drops that offer.
        var upgrade = context.Features.Get<IHttpUpgradeFeature>()?.IsUpgradableRequest == true && context.Request.Headers.Upgrade != "h2c";
        IsUpgrade = extendedConnect || upgrade;
        var method = extendedConnect ? HttpMethods.Get : context.Request.Method;

        Flow = agent.Begin(Attempt.Request(target.Destination, method, new RequestPath(target.Path)), run);
        Connector = Flow.Snapshot.Config.Connectors.Serving(Flow.Attempt);
        Inspection = new Inspection(agent, Flow.Snapshot.Config, Connector?.Name ?? target.Destination.Host.Text) { Carrier = this, DryRun = dryRun };
        CapturedHeaders = Flow.Snapshot.Config.Audit.Capture(context.Request.Headers);

        var isTraced = ActivityContext.TryParse(context.Request.Headers.TraceParent, null, out var parent);
        TraceParent = isTraced ? $"00-{parent.TraceId}-{parent.SpanId}-{(int)parent.TraceFlags:x2}" : null;
        TraceId = isTraced ? parent.TraceId.ToHexString() : TraceIds.New();
    }

    public HttpContext Context { get; }

    public GovernedAgent Agent { get; }

    public Run Run => Flow.Run;

    public Target Target { get; private set; }

    public RequestBody Body { get; }

    public Flow Flow { get; }

    public ConnectorInfo? Connector { get; }

    public Inspection Inspection { get; }

    /// <summary>The proxy user name, which is a label and not proof.</summary>
    public string? User { get; init; }

    /// <summary>Set for an attempt that an <see cref="IItinerary"/> has opened.</summary>
    public Leg? Leg { get; init; }

    public int AttemptNumber => Leg?.Number ?? 1;

    /// <summary>Cancelled when the client leaves or the flow is cut.</summary>
    public CancellationToken Ended => (_ended ??= CancellationTokenSource.CreateLinkedTokenSource(Flow.Cut, Context.RequestAborted)).Token;

    /// <summary>Whether the client has left, or has failed to send the body that a stage asked for.</summary>
    public bool HasLostClient => Context.RequestAborted.IsCancellationRequested || Body.IsCutShort;

    /// <summary>Whether the verdict could depend on what the request does, so that one which cannot be understood is refused.</summary>
    public bool IsGoverned =>
        Inspection.Rules.AnyEnforced
        || Inspection.WatchesToolCalls
        || Connector is { Pins.Count: > 0 }
        || Inspection.Config.Egress.AnyActionsAt(Target.Destination)
        || (Connector is { ServesModels: true } && Inspection.Config.Models.Restricts);

    public bool IsUpgrade { get; }

    /// <summary>The client's own, if it sent a W3C trace context.</summary>
    public string TraceId { get; init; }

    public string? TraceParent { get; }

    /// <summary>The headers that were taken out of the request for its record.</summary>
    public IReadOnlyDictionary<string, string>? CapturedHeaders { get; init; }

    /// <summary>For a rule that redacts it. It starts with its question mark.</summary>
    public void EditQuery(string query) => Target = Target with { Query = query };

    /// <summary>For an override of a model that is named in it.</summary>
    public void EditPath(string path) => Target = Target with { Path = path };

    public ValueTask LoadBodyAsync() => Body.LoadAsync(Inspection.Rules.MaxBodyBytes, Ended);

    /// <summary>For writing a refusal, which must go out whatever becomes of the body. Undefined unless it is JSON.</summary>
    public async ValueTask<JsonElement> PeekBodyAsync()
    {
        await LoadBodyAsync().AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return Body.Peek();
    }

    /// <summary>Holds what the request does against the <c>actions</c> of the egress rules.</summary>
    public Refusal? JudgeAction(string action)
    {
        Inspection.NoteOperation(action);
        var refusal = Flow.Narrow(action);
        if (refusal is null && Flow.Snapshot.Config.Egress.Audits && Flow.Snapshot.Judge(Flow.Attempt) is Permit { WouldDeny: { } policy })
        {
            Inspection.Note(new RuleMatch(policy, "egress", Inspection.Operation!, "deny", Enforced: false));
        }

        return refusal;
    }

    public void Dispose()
    {
        _ended?.Dispose();
        Flow.Dispose();
    }
}
