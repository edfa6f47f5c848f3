using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Judging;
using Rein.Sidecar.Governance.Rules;

namespace Rein.Sidecar.Protocols.Http;

/// <summary>An HTTP request in the judging sequence. Its waits end with its exchange.</summary>
internal sealed class HttpCall(Exchange exchange, ProtocolCall protocol, RuleGate rules) : IJudgedCall
{
    public Inspection Inspection => exchange.Inspection;

    public Attempt Attempt => exchange.Flow.Attempt;

    public Flow Flow => exchange.Flow;

    public ValueTask<Refusal?> JudgeRequestAsync(CancellationToken cancellationToken) =>
        MethodOverride.Judge(exchange) is { } refusal ? new(refusal) : HttpOperation.JudgeAsync(exchange, protocol.IsSealed, rules);

    public ValueTask<Refusal?> JudgeOperationsAsync(CancellationToken cancellationToken) => protocol.JudgeAsync();

    public ValueTask<Refusal?> ReserveAsync(CancellationToken cancellationToken) => protocol.AdmitAsync();
}
