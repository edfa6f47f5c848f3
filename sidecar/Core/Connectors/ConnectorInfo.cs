using Rein.Common.Connectors;
using Rein.Common.Hosts;
using Rein.Protos;

namespace Rein.Sidecar.Core.Connectors;

/// <summary>A built-in or custom connector.</summary>
/// <param name="Name">What Policies call it.</param>
/// <param name="Protocol">The wire protocol.</param>
/// <param name="Destination">Where its base URL leads.</param>
/// <param name="Tls">Whether its base URL is HTTPS.</param>
/// <param name="PathPrefix">The path of its base URL, with no trailing slash.</param>
internal sealed record ConnectorInfo(string Name, ConnectorProtocol Protocol, Destination Destination, bool Tls, string PathPrefix)
{
    /// <summary>The Host header for a request that came by base URL.</summary>
    public string Authority { get; init; } = Destination.Host.UrlText;

    /// <summary>Set if it serves models.</summary>
    public Provider? Provider { get; init; }

    /// <summary>Whose prices apply, where its name does not say it.</summary>
    public string? Market { get; init; }

    /// <summary>Whether it is one of Vertex AI's regions, and not its global endpoint.</summary>
    public bool IsRegional => ModelHosts.IsVertexRegion(Destination.Host.Text);

    /// <summary>If there are any, these are the only tools that an MCP server may offer.</summary>
    public IReadOnlyList<ToolPin> Pins { get; init; } = [];

    public bool ServesModels => Protocol is not (ConnectorProtocol.Http or ConnectorProtocol.Mcp or ConnectorProtocol.A2A);

    public static ConnectorInfo Of(BuiltInConnector connector)
    {
        var destination = new Destination(HostName.Parse(connector.Hosts[0]), Destination.HttpsPort);
        return new ConnectorInfo(connector.Name, connector.Protocol, destination, Tls: true, PathPrefix: "")
        {
            Provider = Provider.BuiltIn.GetValueOrDefault(connector.Name),
        };
    }
}
