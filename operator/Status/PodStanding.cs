using Rein.Operator.Pods;

namespace Rein.Operator.Status;

/// <summary>From best to worst.</summary>
internal enum Standing
{
    Enforcing,

    /// <summary>It is connected, and has yet to answer.</summary>
    Pending,

    /// <summary>No replica has a stream from it, so we cannot know what it enforces.</summary>
    Disconnected,

    /// <summary>It was deleted by force, may still run, and has no stream.</summary>
    PodLost,
    Rejected,
    SidecarMissing,
}

/// <summary>Where one running pod stands with its agent's current config.</summary>
internal sealed record PodStanding(PodInfo Pod, Standing Standing, string? Rejection = null)
{
    /// <summary>Known while it is connected.</summary>
    public string? SidecarVersion { get; init; }

    /// <summary>What its sidecar found wrong with capture, and runs in spite of.</summary>
    public CaptureCause? CaptureFault { get; init; }
}
