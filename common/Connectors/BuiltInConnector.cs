using Rein.Protos;

namespace Rein.Common.Connectors;

/// <summary>A public service that Rein knows by name.</summary>
/// <param name="Name">What Policies and Credentials call it.</param>
/// <param name="Protocol">The wire protocol, which also decides how a key is sent.</param>
/// <param name="KeyVariable">The variable from which its SDKs read a key.</param>
/// <param name="Hosts">Its hosts, all served over HTTPS. A base URL leads to the first.</param>
public sealed record BuiltInConnector(string Name, ConnectorProtocol Protocol, string KeyVariable, IReadOnlyList<string> Hosts)
{
    /// <summary>Further variables that its clients read a key from, and that are given a placeholder too.</summary>
    public IReadOnlyList<string> OtherKeyVariables { get; init; } = [];

    /// <summary>Variables that may hold a key, and whose mere presence makes a client sign in another way or complain.</summary>
    public IReadOnlyList<string> RivalKeyVariables { get; init; } = [];

    public bool ServesModels => Protocol is not (ConnectorProtocol.Http or ConnectorProtocol.Mcp or ConnectorProtocol.A2A);
}
