using Rein.Protos;
using Rein.Sidecar.Core.Pricing;

namespace Rein.Sidecar.Core.Config;

/// <summary>A limit and the Policy that sets it.</summary>
internal sealed record Limit<T>(PolicyConfig Policy, T Terms)
{
    public PolicyRef Reference => new() { Name = Policy.Name, ClusterScoped = Policy.ClusterScoped };

    /// <summary>Such as "Policy 'billing'".</summary>
    public string Owner { get; } = $"{(Policy.ClusterScoped ? "ClusterPolicy" : "Policy")} '{Policy.Name}'";
}

/// <summary>The limits of all of an agent's Policies. Every one of them applies.</summary>
internal sealed class AgentLimits(IReadOnlyList<PolicyConfig> policies)
{
    /// <summary>Those that may lower a call's cap come first, so that the others see it lowered.</summary>
    public Limit<Budget>[] Budgets { get; } = [.. Collect(policies, limits => limits.Budgets).OrderBy(budget => !budget.Terms.CapOutput)];

    public Limit<Rate>[] Rates { get; } = Collect(policies, limits => limits.Rates);

    public Limit<OpeningHours>[] Hours { get; } = Collect<OpeningHours>(policies, limits => limits.Hours is null ? [] : [new(limits.Hours)]);

    /// <summary>How many identical tool calls are allowed.</summary>
    public Limit<uint>[] Repeats { get; } = Collect<uint>(policies, limits => limits.IdenticalToolCalls > 0 ? [limits.IdenticalToolCalls] : []);

    public PriceList Prices { get; } = new(policies);

    private static Limit<T>[] Collect<T>(IEnumerable<PolicyConfig> policies, Func<Protos.Limits, IEnumerable<T>> termsIn) =>
    [
        .. from policy in policies
           where policy.Limits is not null
           from terms in termsIn(policy.Limits)
           select new Limit<T>(policy, terms),
    ];
}
