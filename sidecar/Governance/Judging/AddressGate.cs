using System.Net;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Io.Network;

namespace Rein.Sidecar.Governance.Judging;

/// <summary>Judges the addresses behind a name that is allowed.</summary>
internal sealed class AddressGate(NameResolver resolver)
{
    /// <summary>On a permit, leaves the addresses that may be used in <see cref="Flow.Addresses"/>.</summary>
    public async ValueTask<Verdict> JudgeAsync(Flow flow, Permit permit, CancellationToken cancellationToken)
    {
        try
        {
            return KeepUsable(flow, permit, await resolver.ResolveAsync(flow.Attempt.Destination.Host, cancellationToken));
        }
        catch (OperationCanceledException) when (flow.CutBy is { } cut)
        {
            return cut;
        }
    }

    private static Verdict KeepUsable(Flow flow, Permit permit, IPAddress[] addresses)
    {
        var usable = new List<IPAddress>();
        Refusal? refusal = null;
        foreach (var address in addresses)
        {
            if (flow.Snapshot.Config.Egress.JudgeAddress(flow.Attempt, permit, address) is { } refused)
            {
                refusal ??= refused;
            }
            else
            {
                usable.Add(address);
            }
        }

        // Behind a proxy, outside names often do not resolve. The proxy then finds the address, and the name alone has been judged.
        if (usable.Count == 0 && (refusal is not null || flow.Snapshot.Config.Proxy?.Carries(flow.Attempt.Destination.Host, []) != true))
        {
            return refusal ?? Refusal.Unreachable($"The name {flow.Attempt.Destination.Host} does not resolve.");
        }

        return flow.Use(usable) ?? (Verdict)permit;
    }
}
