using System.Collections.Frozen;
using Rein.Common.Connectors;
using Rein.Common.Hosts;
using Rein.Protos;
using Rein.Sidecar.Core.Egress;

namespace Rein.Sidecar.Core.Connectors;

/// <summary>Finds an agent's connectors by name and by destination. Built-in ones come first, then ClusterPolicies' own.</summary>
internal sealed class ConnectorTable(IEnumerable<PolicyConfig> policies, ServiceNames services)
{
    private static readonly FrozenDictionary<string, ConnectorInfo> BuiltIn =
        BuiltInConnectors.All.ToFrozenDictionary(connector => connector.Name, ConnectorInfo.Of);

    /// <summary>These hosts of built-in connectors have prices of their own.</summary>
    private static readonly FrozenDictionary<string, ConnectorInfo> Regional = new Dictionary<string, ConnectorInfo>
    {
        ["api.z.ai"] = BuiltIn["zhipu"] with { Market = "zai" },
        ["api.moonshot.cn"] = BuiltIn["moonshot"] with { Market = "moonshot-cn" },
        ["api.minimaxi.com"] = BuiltIn["minimax"] with { Market = "minimax-cn" },
        ["api.minimax.chat"] = BuiltIn["minimax"] with { Market = "minimax-cn" },
    }.ToFrozenDictionary();

    private readonly Custom[] _custom =
        [.. policies.SelectMany(policy => policy.Connectors, (policy, connector) => new Custom(connector, policy.ClusterScoped, services))];

    /// <summary>Of two URLs that cover a request the longer says more about it, but a Policy cannot displace a ClusterPolicy's.</summary>
    private Custom[] ByPrecedence => field ??=
        [.. _custom.OrderBy(custom => !custom.ClusterScoped).ThenByDescending(custom => custom.Info.PathPrefix.Length)];

    /// <summary>A connector that lists a model is meant for it, so those come before the built-in ones.</summary>
    public IEnumerable<ConnectorInfo> ModelProviders =>
        _custom.Select(custom => custom.Info).Where(info => info.Provider is not null).Concat(Provider.BuiltIn.Keys.Select(name => BuiltIn[name]));

    public ConnectorInfo? Named(string name) =>
        BuiltIn.GetValueOrDefault(name) ?? _custom.FirstOrDefault(custom => custom.Info.Name == name)?.Info;

    /// <summary>The connector that a request belongs to, however it was allowed or addressed.</summary>
    public ConnectorInfo? Serving(Attempt attempt)
    {
        if (BuiltInConnectors.Serving(attempt.Destination.Host) is { } builtIn)
        {
            return Regional.GetValueOrDefault(attempt.Destination.Host.Text) ?? BuiltIn[builtIn.Name];
        }

        foreach (var custom in ByPrecedence)
        {
            if (custom.Scope.Denies(attempt))
            {
                return custom.Info;
            }
        }

        return null;
    }

    public bool AnyAt(Destination destination) => _custom.Any(custom => custom.Scope.Names(destination));

    private sealed class Custom
    {
        public Custom(Connector connector, bool clusterScoped, ServiceNames services)
        {
            ClusterScoped = clusterScoped;
            var url = ConnectorUrl.Parse(connector.Url);
            var destination = url.Destination with { Host = services.Expand(url.Destination.Host) };
            var service = ModelHosts.ServiceAt(destination.Host.Text);
            Info = new ConnectorInfo(connector.Name, connector.Protocol, destination, url.Tls, url.PathPrefix)
            {
                Authority = url.Authority,
                Provider = Provider.Of(connector, url.PathPrefix, service),
                Market = MarketOf(connector, service),
                Pins = connector.Pins,
            };
            Scope = new EgressMatcher(url.ToRule(connector.Name), services);
        }

        public bool ClusterScoped { get; }

        public ConnectorInfo Info { get; }

        /// <summary>Matched as a deny is, so that a request which may be the connector's is treated as the connector's.</summary>
        public EgressMatcher Scope { get; }

        /// <summary>A Policy chooses the name, so that says nothing of whose prices apply.</summary>
        private static string? MarketOf(Connector connector, string? service) =>
            connector.Protocol == ConnectorProtocol.Bedrock ? ModelHosts.Bedrock
            : service ?? (connector.Name is ModelHosts.Bedrock or ModelHosts.Vertex or "groq" or "zai" ? ModelHosts.Other : null);
    }
}
