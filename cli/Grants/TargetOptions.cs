using System.CommandLine;
using Rein.Common;
using Rein.Common.Connectors;
using Rein.Operator.Face.Grants;

namespace Rein.Cli.Grants;

/// <summary>The flags that say who gets a grant, where it may go, and in what form.</summary>
internal sealed class TargetOptions
{
    private readonly Option<string[]> _agents = new("--agent") { Description = "An agent that gets it. By default all do.", HelpName = "NAME" };
    private readonly Option<string[]> _hosts = new("--host") { Description = "A host that it may go to.", HelpName = "HOST" };
    private readonly Option<string?> _connector = new("--connector") { Description = "The built-in connector that it is for.", HelpName = "NAME" };
    private readonly Option<string?> _header = new("--header") { Description = "The header that carries it.", HelpName = "NAME" };
    private readonly Option<string?> _prefix = new("--prefix") { Description = "Text before it in that header.", HelpName = "TEXT" };
    private readonly Option<bool> _plaintext = new("--allow-plaintext") { Description = "Lets it go over http://." };

    public void AddTo(Command command) => Array.ForEach<Option>([_agents, _hosts, _connector, _header, _prefix, _plaintext], command.Add);

    /// <summary>With neither --host nor --connector, it is for the resource's host, or else for the connector of its own name.</summary>
    public Grant Begin(ParseResult parsed, string name, IGrantStore store, Uri? resource = null)
    {
        var hosts = parsed.GetValue(_hosts) is [_, ..] named ? named : null;
        var connector = parsed.GetValue(_connector);
        if (hosts is null && connector is null)
        {
            hosts = resource is null ? null : [resource.Authority];
            connector = hosts is not null ? null : BuiltInConnectors.Named(name)?.Name
                ?? throw new UserException($"'{name}' is not a built-in connector, so say where the token may go with --host or --connector.");
        }

        var agents = parsed.GetValue(_agents) is [_, ..] some ? some : null;
        var grant = new Grant(name, store.NewSecretName(name), new GrantTerms(agents, connector, hosts)
        {
            Header = parsed.GetValue(_header),
            Prefix = parsed.GetValue(_prefix),
            AllowPlaintext = parsed.GetValue(_plaintext) || resource is { Scheme: "http", IsLoopback: true },
        });
        grant.Validate();
        return grant;
    }
}
