using System.ComponentModel;

namespace Rein.Operator.Api;

internal sealed record AgentSpec
{
    [Description("The kill switch. True ends every stream and tunnel of this agent, and refuses every new request.")]
    public bool Blocked { get; init; }

    [Description("Why the agent is blocked. The agent reads it in each refusal.")]
    public string? Reason { get; init; }

    [Description("Blocks the agent whatever blocked says. rein block sets it on an Agent that Flux or Argo CD manages. Keep it out of Git.")]
    public HeldBlock? HeldBlock { get; init; }

    [Description("Evict pods that have not acknowledged a block after this long, such as 30s. By default none is evicted.")]
    public string? EvictAfter { get; init; }

    [Description("Only pods with this service account may be this agent. By default any pod in the namespace may.")]
    public string? ServiceAccountName { get; init; }

    [Description("Lets a pod that serves many tasks name the run of each request in x-rein-run. It can then shed a run's marks and budgets.")]
    public bool NamesRuns { get; init; }

    /// <summary>With a held block counted in, so that nothing else need know of two ways to block.</summary>
    public AgentSpec InEffect() => HeldBlock is null ? this : this with { Blocked = true, Reason = HeldBlock.Reason };
}

internal sealed record HeldBlock
{
    [Description("Why. The agent reads it in each refusal.")]
    public string? Reason { get; init; }
}
