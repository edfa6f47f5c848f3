using Rein.Sidecar.Core.Verdicts;

namespace Rein.Sidecar.Protocols.Http;

/// <summary>A request in no protocol but HTTP. At a custom connector it has one action, so a list of others allows nothing.</summary>
internal sealed class PlainCall(Exchange exchange) : ProtocolCall(exchange)
{
    public override ValueTask<Refusal?> JudgeAsync() => new(Exchange.Connector is null ? null : Exchange.JudgeAction(HttpOperation.Name));
}
