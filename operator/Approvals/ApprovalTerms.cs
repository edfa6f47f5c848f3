using Rein.Common;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Protos;

namespace Rein.Operator.Approvals;

/// <summary>What an agent's Policies mean for its held calls.</summary>
internal static class ApprovalTerms
{
    private const string AgentBlocked = "The agent was blocked.";
    private const string ConnectorBlocked = "The connector was blocked.";

    private static readonly TimeSpan DefaultTimeout = TimeSpan.FromMinutes(5);

    /// <summary>A Policy and a ClusterPolicy can share a name, and then the shorter time holds.</summary>
    public static TimeSpan TimeoutOf(this Catalog catalog, ObjectKey agent, string policy) =>
        PoliciesOf(catalog, agent).Where(each => each.Meta.Name == policy).Min(each => Durations.Parse(each.Spec.ApprovalTimeout)) ?? DefaultTimeout;

    /// <summary>Says why the agent may not use the connector at all, if that is so.</summary>
    public static string? BlockOn(this Catalog catalog, ObjectKey agent, string connector)
    {
        var blocks = PoliciesOf(catalog, agent).Select(policy => policy.Spec.Block).OfType<BlockSpec>().ToList();
        if (catalog.FindAgent(agent)?.Spec.Blocked == true || blocks.Exists(block => block.All))
        {
            return AgentBlocked;
        }

        return blocks.Exists(block => block.Connectors.Contains(connector)) ? ConnectorBlocked : null;
    }

    /// <summary>Whether a reason is one that <see cref="BlockOn"/> gave.</summary>
    public static bool IsABlock(string? reason) => reason is AgentBlocked or ConnectorBlocked;

    /// <summary>The same operation at the same connector, held by the same rule, whatever its params.</summary>
    public static bool IsAboutActionOf(this ApprovalSpec spec, HoldRequest call) =>
        (spec.Connector, spec.Operation, spec.Policy, spec.Rule, spec.PolicyVersion)
        == (call.Connector, call.Operation, call.Policy, call.Rule, call.PolicyVersion);

    private static IEnumerable<Resource<PolicySpec>> PoliciesOf(Catalog catalog, ObjectKey key) =>
        catalog.FindAgent(key) is { } agent ? catalog.PoliciesFor(key.Namespace).Where(policy => policy.Spec.Selects(agent.Meta)) : [];
}
