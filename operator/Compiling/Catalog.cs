using System.Collections.Immutable;
using Rein.Common.Hosts;
using Rein.Operator.Api;

namespace Rein.Operator.Compiling;

/// <summary>Everything that config is compiled from, at one moment. Immutable, and the same in a cluster and standalone.</summary>
internal sealed record Catalog
{
    private const string NamespaceNameLabel = "kubernetes.io/metadata.name";

    public static Catalog Empty { get; } = new();

    public ResourceIndex<AgentSpec> Agents { get; init; } = ResourceIndex<AgentSpec>.Empty;

    /// <summary>ClusterPolicies are under the empty namespace.</summary>
    public ResourceIndex<PolicySpec> Policies { get; init; } = ResourceIndex<PolicySpec>.Empty;

    public ResourceIndex<CredentialSpec> Credentials { get; init; } = ResourceIndex<CredentialSpec>.Empty;

    /// <summary>ClusterRulePacks are under the empty namespace.</summary>
    public ResourceIndex<RulePackSpec> Packs { get; init; } = ResourceIndex<RulePackSpec>.Empty;

    /// <summary>What each Credential's Secrets, variables and files hold. It has no entry until they have been read.</summary>
    public ImmutableDictionary<ObjectKey, SourceReading> Readings { get; init; } = ImmutableDictionary<ObjectKey, SourceReading>.Empty;

    /// <summary>What was last fetched for each Credential that is renewed. An entry outlives its Credential until the renewer removes it.</summary>
    public ImmutableDictionary<ObjectKey, IssuedKey> Issued { get; init; } = ImmutableDictionary<ObjectKey, IssuedKey>.Empty;

    public ImmutableDictionary<string, ObjectMeta> Namespaces { get; init; } = ImmutableDictionary<string, ObjectMeta>.Empty;

    /// <summary>PEM roots that upstreams may chain to, beside the public ones.</summary>
    public string UpstreamCaBundle { get; init; } = "";

    public UpstreamProxy? UpstreamProxy { get; init; }

    /// <summary>The PEM public key that sidecars check approvals with.</summary>
    public string ApprovalKey { get; init; } = "";

    /// <summary>Standalone, an agent with no manifest exists all the same, with an empty spec.</summary>
    public bool AssumesUnknownAgents { get; init; }

    public IEnumerable<Resource<PolicySpec>> AllPolicies => Policies.All;

    public Resource<AgentSpec>? FindAgent(ObjectKey key)
    {
        var agent = Agents.Find(key);
        if (agent is null && AssumesUnknownAgents)
        {
            return new Resource<AgentSpec>(ResourceKind.Agent, new ObjectMeta { Namespace = key.Namespace, Name = key.Name }, new(), []);
        }

        return agent;
    }

    public Resource? Find(ResourceKind kind, ObjectKey key)
    {
        if (kind == ResourceKind.Agent)
        {
            return Agents.Find(key);
        }

        if (kind.IsPack)
        {
            return Packs.Find(key);
        }

        return kind == ResourceKind.Credential ? Credentials.Find(key) : Policies.Find(key);
    }

    /// <summary>The ClusterPolicies that apply in a namespace, then its own Policies.</summary>
    public IEnumerable<Resource<PolicySpec>> PoliciesFor(string ns) =>
        Policies.In("").Where(policy => AppliesIn(policy, ns)).Concat(Policies.In(ns));

    public IEnumerable<Resource<PolicySpec>> ValidPoliciesOf(ObjectKey agent) =>
        FindAgent(agent) is { } found ? PoliciesFor(agent.Namespace).Where(policy => policy.IsValid && policy.Spec.Selects(found.Meta)) : [];

    public IEnumerable<Resource<AgentSpec>> AgentsSelectedBy<TSpec>(Resource<TSpec> resource)
        where TSpec : AgentScopedSpec
    {
        var candidates = resource is Resource<PolicySpec> { Kind.Namespaced: false } clusterPolicy
            ? Agents.Namespaces.Where(ns => AppliesIn(clusterPolicy, ns)).SelectMany(Agents.In)
            : Agents.In(resource.Meta.Namespace);
        return candidates.Where(agent => resource.Spec.Selects(agent.Meta));
    }

    public bool AppliesIn(Resource<PolicySpec> policy, string ns)
    {
        if (policy.Kind.Namespaced || policy.Spec.NamespaceSelector is not { } selector)
        {
            return !policy.Kind.Namespaced || policy.Meta.Namespace == ns;
        }

        // Servers before Kubernetes 1.21 do not set the name label themselves.
        var labels = Namespaces.GetValueOrDefault(ns)?.Labels.ToDictionary() ?? [];
        labels[NamespaceNameLabel] = ns;
        return selector.Matches(labels);
    }

    public Catalog With(Resource resource) => resource switch
    {
        Resource<AgentSpec> agent => this with { Agents = Agents.With(agent) },
        Resource<PolicySpec> policy => this with { Policies = Policies.With(policy) },
        Resource<CredentialSpec> credential => this with { Credentials = Credentials.With(credential) },
        Resource<RulePackSpec> pack => this with { Packs = Packs.With(pack) },
        _ => throw new ArgumentException($"{resource.Kind} is not part of the catalog.", nameof(resource)),
    };

    public Catalog Without(ResourceKind kind, ObjectKey key)
    {
        if (kind == ResourceKind.Agent)
        {
            return this with { Agents = Agents.Without(key) };
        }

        if (kind.IsPack)
        {
            return this with { Packs = Packs.Without(key) };
        }

        return kind == ResourceKind.Credential
            ? this with { Credentials = Credentials.Without(key), Readings = Readings.Remove(key) }
            : this with { Policies = Policies.Without(key) };
    }

    /// <summary>Drops a reading whose Credential has gone meanwhile, so that no key lingers.</summary>
    public Catalog WithReadings(IEnumerable<KeyValuePair<ObjectKey, SourceReading>> readings) =>
        this with { Readings = Readings.SetItems(readings.Where(reading => Credentials.Find(reading.Key) is not null)) };

    public Catalog WithIssued(ObjectKey credential, IssuedKey? issued) =>
        this with { Issued = issued is null ? Issued.Remove(credential) : Issued.SetItem(credential, issued) };

    /// <summary>Null while the source is yet to be read, and never the reading of a source that the Credential no longer names.</summary>
    public SourceReading? ReadingOf(Resource<CredentialSpec> credential) =>
        Readings.GetValueOrDefault(credential.Key) is { } reading && reading.Describes(credential) ? reading : null;

    /// <summary>Null while the source is yet to be read.</summary>
    public CredentialValue? ValueOf(Resource<CredentialSpec> credential) =>
        ReadingOf(credential) is { } reading ? CredentialValue.Of(credential, reading, Issued.GetValueOrDefault(credential.Key)) : null;

    /// <summary>Whether a Credential of this name gives a key now.</summary>
    public bool Works(ObjectKey credential) =>
        Credentials.Find(credential) is { IsValid: true } found && ValueOf(found) is CredentialValue.Usable or CredentialValue.PerSubject;
}
