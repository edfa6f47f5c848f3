using System.ComponentModel;

namespace Rein.Operator.Api;

/// <summary>A spec that applies to some agents.</summary>
internal abstract record AgentScopedSpec
{
    [Description("The agents that it applies to, by name. An empty list is nobody. Not together with agentSelector.")]
    public IReadOnlyList<string>? Agents { get; init; }

    [Description("The agents that it applies to, by their labels. A Policy with neither this nor agents applies to all of them.")]
    public LabelSelector? AgentSelector { get; init; }

    public bool Selects(ObjectMeta agent) => Agents?.Contains(agent.Name) ?? AgentSelector?.Matches(agent.Labels) ?? true;
}
