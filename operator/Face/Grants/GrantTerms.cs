using Rein.Operator.Api;

namespace Rein.Operator.Face.Grants;

/// <summary>Who gets a grant, where it may go, and in what form.</summary>
/// <param name="Agents">Null for all of them.</param>
/// <param name="Connector">A built-in one, in place of hosts.</param>
/// <param name="Hosts">Null if there is a connector.</param>
public sealed record GrantTerms(IReadOnlyList<string>? Agents, string? Connector, IReadOnlyList<string>? Hosts)
{
    public string? Header { get; init; }

    public string? Prefix { get; init; }

    public bool AllowPlaintext { get; init; }

    internal CredentialSpec ToSpec() => new()
    {
        Agents = Agents,
        AgentSelector = Agents is null ? new LabelSelector() : null,
        Connector = Connector,
        Hosts = Hosts,
        Inject = (Header ?? Prefix) is null ? null : new InjectSpec { Header = Header ?? "Authorization", Prefix = Prefix },
        AllowPlaintext = AllowPlaintext,
    };
}
