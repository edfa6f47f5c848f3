using Rein.Protos;
using Rein.Sidecar.Governance.Records;
using Rein.Sidecar.Governance.Rules;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Protocols.Mcp;

/// <summary>What MCP calls share: the stages, and the memory of their sessions.</summary>
internal sealed class McpServices(CallServices shared)
{
    public RuleGate Rules => shared.Rules;

    public Recorder Recorder => shared.Recorder;

    public TimeProvider Time => shared.Time;

    public ToolPins Pins { get; } = new();

    public PendingCalls PendingCalls { get; } = new();

    public LegacyStreams LegacyStreams { get; } = new();

    public ProtocolCall? Recognize(Exchange exchange, CallServices _) =>
        exchange.Connector is { Protocol: ConnectorProtocol.Mcp } ? new McpCall(exchange, this) : null;
}
