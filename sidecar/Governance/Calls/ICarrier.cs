using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Connectors;
using Rein.Sidecar.Governance.Agents;

namespace Rein.Sidecar.Governance.Calls;

/// <summary>What rules and records may know of the request that carries a call. One request can carry many, as a WebSocket does.</summary>
internal interface ICarrier
{
    Target Target { get; }

    Run Run { get; }

    ConnectorInfo? Connector { get; }

    /// <summary>From 1. A later one is a fallback.</summary>
    int AttemptNumber { get; }

    string TraceId { get; }

    string? TraceParent { get; }

    string? User { get; }

    IReadOnlyDictionary<string, string>? CapturedHeaders { get; }
}
