using Rein.Operator.Api;

namespace Rein.Operator.Xds;

/// <summary>The agents that a change can concern: one, those of a namespace, or all.</summary>
internal readonly record struct ChangeScope(string? Namespace, string? Agent)
{
    /// <summary>It concerns kill switches alone, so an agent that it stops needs no config compiled.</summary>
    public bool SparesConfig { get; init; }

    public static ChangeScope Cluster => new(null, null);

    public static ChangeScope OfNamespace(string ns) => new(ns, null);

    public static ChangeScope OfAgent(ObjectKey agent) => new(agent.Namespace, agent.Name);

    public static ChangeScope Of(ResourceKind kind, ObjectKey key)
    {
        if (kind == ResourceKind.Agent)
        {
            return OfAgent(key);
        }

        return kind.Namespaced ? OfNamespace(key.Namespace) : Cluster;
    }

    public bool Includes(ObjectKey agent) => (Namespace ?? agent.Namespace) == agent.Namespace && (Agent ?? agent.Name) == agent.Name;
}
