using System.ComponentModel;

namespace Rein.Operator.Api;

internal abstract record ResourceStatus
{
    [Description("The generation that this status describes.")]
    public long ObservedGeneration { get; init; }

    [Description("The resource's conditions.")]
    public IReadOnlyList<Condition> Conditions { get; init; } = [];
}

internal sealed record AgentStatus : ResourceStatus
{
    [Description("Active, or Blocked by its own spec or by a Policy.")]
    public string? State { get; init; }

    [Description("Why it is blocked.")]
    public string? Reason { get; init; }

    [Description("Who holds its block against Flux or Argo CD, until rein unblock.")]
    public string? HeldBy { get; init; }

    [Description("Pods that have acknowledged its current config, of those running, such as 2/3.")]
    public string? Pods { get; init; }

    [Description("What its model calls have cost since midnight UTC. It can lag by a quarter of a minute or more.")]
    public string? SpendToday { get; init; }

    [Description("Its running pods, up to 100. With more, those that are out of contact come first.")]
    public IReadOnlyList<SidecarStatus>? Sidecars { get; init; }
}

internal sealed record SidecarStatus
{
    [Description("The pod's name.")]
    public string Pod { get; init; } = "";

    [Description("The sidecar's version, once it has connected.")]
    public string? Version { get; init; }

    [Description("The pod's UID.")]
    public string Uid { get; init; } = "";

    [Description("The pod's node.")]
    public string? Node { get; init; }

    [Description("How long the pod may go on running once it is deleted.")]
    public long GracePeriodSeconds { get; init; }
}

internal sealed record PolicyStatus : ResourceStatus
{
    [Description("Enforce or Audit.")]
    public string? Mode { get; init; }

    [Description("What its kill switch stops: all, or connectors and runs.")]
    public string? Blocks { get; init; }

    [Description("Who holds its block, if rein block made it.")]
    public string? HeldBy { get; init; }

    [Description("How many agents it selects.")]
    public int Agents { get; init; }

    [Description("Pods that have acknowledged it, of those running, such as 2/3.")]
    public string? Pods { get; init; }
}

internal sealed record RulePackStatus : ResourceStatus
{
    [Description("How many Policies and ClusterPolicies use it.")]
    public int Policies { get; init; }
}

internal sealed record CredentialStatus : ResourceStatus
{
    [Description("Where the key may go.")]
    public string? Hosts { get; init; }

    [Description("How many agents it selects.")]
    public int Agents { get; init; }

    [Description("The kind of source, such as secretKeyRef or oauth.")]
    public string? Source { get; init; }

    [Description("When the current value expires, if it does.")]
    public DateTime? ExpiresAt { get; init; }

    [Description("Why the latest attempt to get a value failed. It is cleared by the next success.")]
    public string? LastError { get; init; }
}

internal sealed record Condition
{
    [Description("Accepted, Enforced, Captured or Ready.")]
    public string Type { get; init; } = "";

    [Description("True or False.")]
    public string Status { get; init; } = "";

    [Description("The cause, as one word for programs.")]
    public string Reason { get; init; } = "";

    [Description("The cause, for people.")]
    public string Message { get; init; } = "";

    [Description("The generation that this condition describes.")]
    public long ObservedGeneration { get; init; }

    [Description("When the status last changed.")]
    public DateTime LastTransitionTime { get; init; }
}
