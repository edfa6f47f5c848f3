namespace Rein.Operator.Face.Cluster;

/// <summary>What came of a block or unblock that was saved.</summary>
public sealed record BlockOutcome(int EnforcingPods, int Pods, long ElapsedMs)
{
    /// <summary>Set unless the change is in force everywhere. It names the pods.</summary>
    public string? Problem { get; init; }

    /// <summary>After an unblock, a Policy that blocks the agent all the same.</summary>
    public string? StillBlocked { get; init; }

    /// <summary>Set if the block is held against Flux or Argo CD.</summary>
    public string? HeldBy { get; init; }
}
