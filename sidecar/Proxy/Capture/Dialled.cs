using Rein.Common.Hosts;
using Rein.Sidecar.Governance.Agents;

namespace Rein.Sidecar.Proxy.Capture;

/// <summary>What a client dialled, before it has sent a byte of its own protocol.</summary>
/// <param name="Agent">Whose connection it is.</param>
/// <param name="Destination">The CONNECT target, or the address that a captured connection was for.</param>
/// <param name="Names">For a captured connection, the names that our DNS answers gave that address for, latest first.</param>
/// <param name="ByConnect">Whether it came through the proxy.</param>
/// <param name="ProxyUser">The user name on the CONNECT request.</param>
internal sealed record Dialled(
    GovernedAgent Agent,
    Destination Destination,
    IReadOnlyList<HostName> Names,
    bool ByConnect = false,
    string? ProxyUser = null)
{
    public Run Run { get; init; } = Agent.OwnRun;
}
