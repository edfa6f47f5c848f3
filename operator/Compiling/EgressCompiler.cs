using Rein.Common.Connectors;
using Rein.Common.Hosts;
using Rein.Operator.Api;
using Rein.Protos;

namespace Rein.Operator.Compiling;

/// <summary>Turns egress rules into ones that stand alone, with connectors expanded and default ports filled in.</summary>
/// <param name="policies">All of one agent's Policies, ClusterPolicies first.</param>
internal sealed class EgressCompiler(IReadOnlyList<Resource<PolicySpec>> policies)
{
    /// <summary>
    /// An allow means one definition of a connector: its own Policy's, or else the first other one.
    /// A ClusterPolicy never takes one from a Policy, which could then widen it.
    /// </summary>
    public IEnumerable<EgressRule> Allows(IEnumerable<EgressRuleSpec> rules, Resource<PolicySpec> owner)
    {
        foreach (var rule in rules)
        {
            var targets = rule.Connector is { } name
                ? BuiltIn(BuiltInConnectors.Named(name) ?? CloudFor(name, owner), [Destination.HttpsPort])
                .Concat(Custom(name, TrustedBy(owner)).Take(1))
                : [Addressed(rule, DefaultPorts(rule.Protocol))];

            foreach (var target in targets)
            {
                yield return Narrow(target, rule);
            }
        }
    }

    public IEnumerable<EgressRule> Denies(IEnumerable<EgressRuleSpec> rules) =>
        from rule in rules
        from target in rule.Connector is { } name ? EverywhereNamed(name) : [Addressed(rule, defaultPorts: [])]
        select Narrow(target, rule);

    /// <summary>A deny or block means every definition of a connector, so that redefining it gains nothing.</summary>
    public IEnumerable<EgressRule> EverywhereNamed(string connector) =>
        BuiltIn(BuiltInConnectors.Named(connector) ?? CloudConnectors.Named(connector), ports: []).Concat(Custom(connector, policies));

    /// <summary>The definitions of the cloud connectors that a Policy allows by name, one for each host.</summary>
    public IEnumerable<Connector> CloudsAllowedBy(Resource<PolicySpec> owner) =>
        from name in owner.Spec.Egress.Allow.Select(rule => rule.Connector).OfType<string>().Distinct()
        let cloud = CloudFor(name, owner)
        from host in cloud?.Hosts ?? []
        select new Connector { Name = name, Url = $"https://{host}", Protocol = cloud!.Protocol };

    private static IEnumerable<EgressRule> BuiltIn(BuiltInConnector? connector, uint[] ports) =>
        (connector?.Hosts ?? []).Select(host => new EgressRule { Host = host, Ports = { ports }, Connector = connector!.Name });

    private static IEnumerable<EgressRule> Custom(string name, IEnumerable<Resource<PolicySpec>> definers)
    {
        foreach (var connector in definers.SelectMany(policy => policy.Spec.Connectors))
        {
            if (connector.Name == name && ConnectorUrl.TryParse(connector.BaseUrl(), out var url))
            {
                yield return url.ToRule(name);
            }
        }
    }

    private static EgressRule Addressed(EgressRuleSpec rule, uint[] defaultPorts)
    {
        int? hostPort = null;
        var pattern = rule.Host is not null && HostPattern.TryParse(rule.Host, out var host, out hostPort) ? host : HostPattern.Parse(rule.Cidr!);
        var ports = hostPort is { } port ? [port] : rule.Ports;
        return new EgressRule
        {
            Host = pattern.Text,
            Ports = { ports?.Select(each => (uint)each) ?? defaultPorts },
            Transport = (Transport)rule.Protocol,
        };
    }

    private static uint[] DefaultPorts(EgressProtocol protocol) =>
        protocol == EgressProtocol.HTTP ? [Destination.HttpPort, Destination.HttpsPort] : [Destination.HttpsPort];

    /// <summary>A rule's paths are relative to its connector's URL.</summary>
    private static EgressRule Narrow(EgressRule target, EgressRuleSpec rule)
    {
        target.Methods.AddRange(rule.Methods?.Select(method => method.ToUpperInvariant()) ?? []);
        target.Actions.AddRange(rule.Actions ?? []);
        if (rule.Paths is not null)
        {
            var prefix = target.Paths is [var everythingUnder] ? everythingUnder[..^"/**".Length] : "";
            target.Paths.Clear();
            target.Paths.AddRange(rule.Paths.Select(path => prefix + path));
        }

        return target;
    }

    private IEnumerable<Resource<PolicySpec>> TrustedBy(Resource<PolicySpec> owner) =>
        policies.Where(policy => owner.Kind.Namespaced || !policy.Kind.Namespaced).Prepend(owner);

    private BuiltInConnector? CloudFor(string name, Resource<PolicySpec> owner) =>
        Custom(name, TrustedBy(owner)).Any() ? null : CloudConnectors.Named(name);
}
