using System.Runtime.CompilerServices;
using Rein.Common.Hosts;
using Rein.Operator.Api;

namespace Rein.Operator.Compiling;

/// <summary>Finds Credentials that give one agent two keys for one host. A namespace is indexed once, and not compared pair by pair.</summary>
internal sealed class CredentialConflicts
{
    /// <summary>Stands for the host of a claim that is a pattern.</summary>
    private const string AnyHost = "*";

    private static readonly ConditionalWeakTable<object, CredentialConflicts> Indexes = [];

    private readonly object _agentsEdition;
    private readonly bool _assumesAgents;
    private readonly ILookup<string, Claim> _byAgent;
    private readonly ILookup<(string Agent, string Host), Claim> _byAgentAndHost;

    private CredentialConflicts(Catalog catalog, string ns)
    {
        (_agentsEdition, _assumesAgents) = (catalog.Agents.EditionOf(ns), catalog.AssumesUnknownAgents);
        var claims = catalog.Credentials.In(ns).SelectMany(credential => ClaimsOf(credential, catalog)).ToList();
        _byAgent = claims.ToLookup(claim => claim.Agent);
        _byAgentAndHost = claims.ToLookup(claim => (claim.Agent, claim.Pattern.Exact?.Text ?? AnyHost));
    }

    /// <summary>Describes the first other Credential that has an agent and a host in common with this one.</summary>
    public static Problem? Find(Resource<CredentialSpec> credential, Catalog catalog)
    {
        var index = For(catalog, credential.Meta.Namespace);
        var conflicts =
            from ours in ClaimsOf(credential, catalog)
            from theirs in index.RivalsOf(ours)
            orderby theirs.Credential
            select $"Credential '{theirs.Credential}' also gives agent '{ours.Agent}' a key for {ours.Pattern.WithPort(ours.Port)}";

        return conflicts.FirstOrDefault() is { } conflict
            ? Problem.Warning("spec", $"{conflict}, so calls there are refused. Remove one, or narrow its agents or hosts.")
            : null;
    }

    private static CredentialConflicts For(Catalog catalog, string ns)
    {
        var edition = catalog.Credentials.EditionOf(ns);
        if (!Indexes.TryGetValue(edition, out var index)
            || index._agentsEdition != catalog.Agents.EditionOf(ns)
            || index._assumesAgents != catalog.AssumesUnknownAgents)
        {
            Indexes.AddOrUpdate(edition, index = new CredentialConflicts(catalog, ns));
        }

        return index;
    }

    private static IEnumerable<Claim> ClaimsOf(Resource<CredentialSpec> credential, Catalog catalog)
    {
        var named = credential.Spec.Agents?.Select(name => catalog.FindAgent(credential.Key with { Name = name })).OfType<Resource<AgentSpec>>();
        var agents = (named ?? catalog.Agents.In(credential.Meta.Namespace)).Where(agent => CredentialCompiler.Applies(credential, agent)).ToList();

        // Policies' connectors can share a host and differ by path, and the sidecar refuses a call that two of them cover.
        return from host in CredentialTarget.Of(credential.Spec, policies: []).Hosts
               from agent in agents
               select new Claim(credential.Meta.Name, agent.Meta.Name, host.Pattern, host.Port);
    }

    /// <summary>The first rival in each list that could hold one. The lists are in order of name.</summary>
    private IEnumerable<Claim> RivalsOf(Claim ours)
    {
        IEnumerable<Claim>[] lists = ours.Pattern.Exact is { } host
            ? [_byAgentAndHost[(ours.Agent, host.Text)], _byAgentAndHost[(ours.Agent, AnyHost)]]
            : [_byAgent[ours.Agent]];
        return lists.SelectMany(list => list.Where(ours.ConflictsWith).Take(1));
    }

    /// <summary>That a Credential gives an agent a key for a host.</summary>
    private sealed record Claim(string Credential, string Agent, HostPattern Pattern, int? Port)
    {
        private int[] Ports => Port is { } named ? [named] : [Destination.HttpPort, Destination.HttpsPort];

        public bool ConflictsWith(Claim other) =>
            other.Credential != Credential && Pattern.Overlaps(other.Pattern) && Ports.Intersect(other.Ports).Any();
    }
}
