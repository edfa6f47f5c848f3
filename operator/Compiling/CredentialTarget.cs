using Rein.Common.Connectors;
using Rein.Common.Hosts;
using Rein.Operator.Api;
using Rein.Operator.Validation;

namespace Rein.Operator.Compiling;

/// <summary>Where a Credential's key may go.</summary>
/// <param name="Hosts">Each with its port, if that is not the default.</param>
/// <param name="ConnectorUrl">Set if it names a Policy's connector.</param>
/// <param name="Fault">Set if that connector is not known, or could be one of several.</param>
internal sealed record CredentialTarget(IReadOnlyList<(HostPattern Pattern, int? Port)> Hosts, string ConnectorUrl = "", string? Fault = null)
{
    /// <summary>Under all the Policies of its namespace, for status and checks.</summary>
    public static CredentialTarget Of(Resource<CredentialSpec> credential, Catalog catalog) =>
        Of(credential.Spec, catalog.PoliciesFor(credential.Meta.Namespace));

    /// <summary>Says why its connector does not lead to one place, if it does not.</summary>
    public static Problem? Check(Resource<CredentialSpec> credential, Catalog catalog) =>
        credential.IsValid && Of(credential, catalog).Fault is { } fault ? new Problem("spec.connector", fault) : null;

    /// <summary>A ClusterPolicy's definition of a connector comes first, so that a Policy cannot send its key elsewhere.</summary>
    public static CredentialTarget Of(CredentialSpec spec, IEnumerable<Resource<PolicySpec>> policies)
    {
        if (spec.Connector is not { } name || BuiltInConnectors.Named(name) is not null)
        {
            return new CredentialTarget(Parse(BuiltInConnectors.Named(spec.Connector ?? "")?.Hosts ?? spec.Hosts ?? []));
        }

        var definitions =
            from policy in policies
            from connector in policy.Spec.Connectors
            where connector.Name == name && Common.Connectors.ConnectorUrl.TryParse(connector.BaseUrl(), out _)
            group connector.BaseUrl().TrimEnd('/') by policy.Kind.Namespaced;
        string[] urls = [.. definitions.MinBy(kind => kind.Key)?.Distinct() ?? []];
        var hosts = Parse(urls.Select(url => Common.Connectors.ConnectorUrl.Parse(url).Authority));
        return (urls, CloudConnectors.Named(name)) switch
        {
            ([var url], _) => new(hosts, url),
            ([], { } cloud) => new(Parse(cloud.Hosts)),
            ([], _) => new(hosts, Fault: $"no connector is named '{name}'. {Advice.Choose(name, ReferenceChecks.ConnectorsOf(policies))}"),
            _ => new(hosts, Fault: $"Policies give connector '{name}' different URLs. Keep one."),
        };
    }

    /// <summary>The services whose SDKs need a placeholder, because an agent has a Credential for them.</summary>
    public static IEnumerable<BuiltInConnector> KeyedConnectors(Catalog catalog, Resource<AgentSpec> agent) =>
        from credential in catalog.Credentials.In(agent.Meta.Namespace)
        where CredentialCompiler.Applies(credential, agent) && credential.Spec.Inject?.AwsSigV4 is null
        let services = Of(credential, catalog).Hosts.Select(host => ModelHosts.ServiceAt(host.Pattern.Text)).Prepend(credential.Spec.Connector)
        let connector = BuiltInConnectors.Named(credential.Spec.Connector ?? "")
            ?? services.Select(CloudConnectors.Keyed).FirstOrDefault(each => each is not null)
        where connector is not null
        select connector;

    private static List<(HostPattern Pattern, int? Port)> Parse(IEnumerable<string> hosts)
    {
        var parsed = new List<(HostPattern, int?)>();
        foreach (var host in hosts)
        {
            if (HostPattern.TryParse(host, out var pattern, out var port))
            {
                parsed.Add((pattern, port));
            }
        }

        return parsed;
    }
}
