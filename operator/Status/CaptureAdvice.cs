using Rein.Operator.Pods;

namespace Rein.Operator.Status;

/// <summary>What to tell people about pods in which capture does not hold.</summary>
internal static class CaptureAdvice
{
    private const string OrProxy = $"or set {PodNames.CaptureAnnotation}: proxy, which programs can bypass.";

    public static string For(CaptureCause cause, string pods) => cause switch
    {
        CaptureCause.CniMissing =>
            $"Kept from starting, because Rein's CNI plugin did not set them up: {pods}. Check that the rein-cni pod on their node is ready, "
            + "that cni.binDir and cni.confDir are the runtime's folders, and that the runtime is containerd. Then delete the pods.",
        CaptureCause.NoNftables =>
            $"Kept from starting, because their kernel or runtime has no nftables: {pods}. Use runc, or a node or guest kernel with "
            + $"nf_tables, {OrProxy}",
        CaptureCause.RulesBypassed =>
            $"Kept from starting, because their packets do not pass the capture rules: {pods}. A runtime with its own network stack, "
            + $"such as gVisor, does that. Remove runtimeClassName, {OrProxy}",
        _ =>
            $"The node balances Services at the socket, so calls to a Service reach the sidecar as calls to a pod, and may be denied: {pods}. "
            + "Set socketLB.hostNamespaceOnly=true in Cilium, or bpfConnectTimeLoadBalancing=Disabled in Calico. Then recreate the pods.",
    };
}
