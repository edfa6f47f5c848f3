using System.Text.Json.Nodes;
using Rein.Common;
using Rein.Common.Pods;
using Rein.Operator.Kube;
using Rein.Operator.Pods;
using Rein.Operator.Settings;
using Rein.Operator.Validation;

namespace Rein.Operator.Injection;

/// <summary>What injection takes from the cluster rather than from the pod.</summary>
/// <param name="Settings">The chart's values.</param>
/// <param name="Server">Decides whether the sidecar is native.</param>
/// <param name="OperatorCa">The PEM root that the sidecar trusts the operator by.</param>
/// <param name="Namespace">The pod's namespace.</param>
/// <param name="IsGoverned">Whether that namespace governs every pod.</param>
internal sealed record InjectionContext(OperatorSettings Settings, ServerVersion Server, string OperatorCa, string Namespace, bool IsGoverned)
{
    /// <summary>Set where the platform insists that the namespace's pods use these.</summary>
    public UidRange? AssignedUids { get; init; }
}

/// <summary>What makes a pod's traffic go to its sidecar.</summary>
internal enum Capture
{
    /// <summary>Rules that an init container installs.</summary>
    InitContainer,

    /// <summary>Rules that the CNI plugin installs.</summary>
    Cni,

    /// <summary>Proxy variables.</summary>
    Proxy,
}

/// <summary>How one pod is to be injected.</summary>
/// <param name="Agent">Who the pod is, for good.</param>
/// <param name="Capture">How its traffic reaches the sidecar.</param>
/// <param name="IsNative">An init container that keeps running, rather than an ordinary first container.</param>
/// <param name="SidecarUid">The one user whose traffic may leave the pod.</param>
internal sealed record InjectionPlan(string Agent, Capture Capture, bool IsNative, long SidecarUid)
{
    /// <summary>Those that get a placeholder only where the agent has such a key, since their presence changes how SDKs sign in.</summary>
    public IReadOnlyList<string> KeyVariables { get; init; } = [];

    public ServicePlan Services { get; init; } = ServicePlan.None;

    private static readonly string[] Annotations =
    [
        PodNames.AgentAnnotation, PodNames.CaptureAnnotation, PodNames.SidecarAnnotation, PodNames.SkipEnvAnnotation, CniContract.UidAnnotation,
        PodNames.CpuAnnotation, PodNames.CpuLimitAnnotation, PodNames.MemoryAnnotation, PodNames.MemoryLimitAnnotation,
        PodNames.ServicesAnnotation, PodNames.ServiceDatabaseAnnotation, PodNames.ServicePasswordAnnotation, PodNames.ServiceWaitAnnotation,
        PodNames.OllamaModelsAnnotation,
    ];

    public bool IsTransparent => Capture != Capture.Proxy;

    /// <summary>Each init container costs a second, and a native sidecar can do all that one would but install the rules.</summary>
    public bool HasInitContainer => Capture == Capture.InitContainer || !IsNative;

    public static bool IsWanted(JsonNode pod, InjectionContext context) =>
        context.Namespace != context.Settings.Namespace
        && context.Namespace != "kube-system"
        && (context.IsGoverned || pod.Annotation(PodNames.AgentAnnotation) is not null);

    public static InjectionPlan For(JsonNode pod, InjectionContext context, ProblemList problems)
    {
        var agent = pod.Annotation(PodNames.AgentAnnotation) ?? pod.ServiceAccount();
        if (!ResourceNames.IsValid(agent))
        {
            problems.Error(PathOf(PodNames.AgentAnnotation), $"'{agent}' is not a valid agent name: {ResourceNames.Advice}.");
        }

        var isTransparent = Choice(pod, PodNames.CaptureAnnotation, ["transparent", "proxy"], problems) != "proxy";
        if (!isTransparent && context.IsGoverned)
        {
            problems.Error(PathOf(PodNames.CaptureAnnotation), "proxy capture can be bypassed, so a governed namespace refuses it. Remove it.");
        }
        else if (!isTransparent)
        {
            problems.Warning(PathOf(PodNames.CaptureAnnotation), "proxy capture is bypassable: it governs only programs that use the proxy.");
        }

        var annotated = (pod["metadata"]?["annotations"] as JsonObject ?? []).Select(annotation => annotation.Key);
        foreach (var unknown in annotated.Where(name => name.StartsWith("reinmesh.dev/", StringComparison.Ordinal)).Except(Annotations))
        {
            problems.Warning(PathOf(unknown), $"unknown annotation. {Advice.Choose(unknown, Annotations)}");
        }

        var mode = Choice(pod, PodNames.SidecarAnnotation, ["native", "container"], problems) ?? context.Settings.Sidecar.Mode;
        if (mode == "native" && !context.Server.MayHaveNativeSidecars)
        {
            problems.Error(
                PathOf(PodNames.SidecarAnnotation),
                "this server has no native sidecars. Set it, or the chart's sidecar.mode, to container.");
        }

        var rules = context.Settings.CniNamespace is null ? Capture.InitContainer : Capture.Cni;
        var isNative = mode == "auto" ? context.Server.HasNativeSidecars : mode == "native";
        return new InjectionPlan(agent, isTransparent ? rules : Capture.Proxy, isNative, (context.AssignedUids ?? UidRange.For(pod)).Choose(pod))
        {
            Services = ServicePlan.For(pod, context, problems),
        };
    }

    private static string PathOf(string annotation) => $"metadata.annotations[{annotation}]";

    private static string? Choice(JsonNode pod, string annotation, string[] choices, ProblemList problems)
    {
        var value = pod.Annotation(annotation);
        if (value is not null && !choices.Contains(value))
        {
            problems.Error(PathOf(annotation), $"'{value}' is not valid here. {Advice.Choose(value, choices)}");
        }

        return value;
    }
}
