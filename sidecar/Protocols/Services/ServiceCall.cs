using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Protocols.Services;

/// <summary>A request to a service that has a table of actions.</summary>
internal class ServiceCall(Exchange exchange, Service service, CallServices services) : ProtocolCall(exchange)
{
    protected override ErrorShape? Errors => service.Errors;

    protected Inspection Inspection => Exchange.Inspection;

    protected CallServices Services => services;

    /// <summary>Recognises every request to one connector as a call of this service.</summary>
    public static Func<Exchange, CallServices, ProtocolCall?> At(string connector, Service service) =>
        (exchange, services) => exchange.Connector?.Name == connector ? new ServiceCall(exchange, service, services) : null;

    public override async ValueTask<Refusal?> JudgeAsync()
    {
        var match = Match(out var ambiguity) ?? Unknown(service.Table.Generic);
        if (ambiguity is not null && Exchange.IsGoverned)
        {
            return Refusal.Unreadable("request", ambiguity);
        }

        if ((Exchange.JudgeAction(match.Action) ?? await JudgeBodyAsync(match)) is { } denial)
        {
            return denial;
        }

        using var operation = ServiceParams.FromPath(match, service);
        var forecast = Inspection.Forecast(operation, unknown: null);
        var fault = forecast.ReadsUnknown || NeedsParams(match) ? await ServiceParams.TryAddAsync(operation, Exchange, service) : null;
        if (fault is not null && forecast.RequiresUnknown)
        {
            return Refusal.Unreadable("request", fault);
        }

        if (fault is not null || service.TakesFiles)
        {
            operation.MarkIncomplete();
        }

        var refusal = JudgeParams(match, operation);
        refusal ??= forecast.MayMatch ? await services.Rules.JudgeAsync(Inspection, operation, Exchange.Ended) : null;
        Exchange.Body.SaveEdits();
        return refusal;
    }

    /// <summary>Stands for a request that matches no row.</summary>
    protected virtual ActionMatch Unknown(string action) => new(action, ModelUse.None, []);

    /// <summary>Comes before its params are read, so they show any edits.</summary>
    protected virtual ValueTask<Refusal?> JudgeBodyAsync(ActionMatch match) => default;

    /// <summary>Whether <see cref="JudgeParams"/> needs them, though no rule does.</summary>
    protected virtual bool NeedsParams(ActionMatch match) => false;

    /// <summary>Comes before the rules on its action.</summary>
    protected virtual Refusal? JudgeParams(ActionMatch match, Operation operation) => null;

    /// <summary>Servers differ on how they split a path, so it is matched in both readings.</summary>
    private ActionMatch? Match(out string? ambiguity)
    {
        var attempt = Exchange.Flow.Attempt;
        var literal = Match(attempt.Method!, [.. attempt.Path!.Literal.Where(segment => segment.Length > 0)]);
        var lenient = Match(attempt.Method!, attempt.Path.Lenient);
        ambiguity = attempt switch
        {
            { Path.HasDotSegments: true } => "its path has a dot segment",
            _ when MethodOverride.Named(Exchange).Any() => "a header overrides its method",
            _ when literal is not null && lenient is not null && literal.Action != lenient.Action => "its path can be read as two different actions",
            _ => null,
        };
        return ambiguity is null ? literal ?? lenient : null;
    }

    private ActionMatch? Match(string method, string[] path)
    {
        path = service.Unalias(path);
        for (var skipped = 0; skipped <= (service.HasAnyPrefix ? path.Length - 1 : 0); skipped++)
        {
            if (service.Table.Match(method, path.AsSpan(skipped)) is { } match)
            {
                return match with { Prefix = path[..skipped] };
            }
        }

        return null;
    }
}
