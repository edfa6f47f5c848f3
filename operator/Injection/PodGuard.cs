using System.Net;
using System.Text.Json.Nodes;
using Rein.Common.Pods;
using Rein.Operator.Pods;
using Rein.Operator.Settings;
using Rein.Operator.Validation;

namespace Rein.Operator.Injection;

/// <summary>Refuses whatever would let an injected pod's own containers go around the sidecar or read its keys.</summary>
internal static class PodGuard
{
    /// <summary>Runtimes' default capabilities less the two that we drop, and two harmless extras. Any other is refused.</summary>
    private static readonly string[] HarmlessCapabilities =
    [
        "AUDIT_WRITE", "CHOWN", "DAC_OVERRIDE", "FOWNER", "FSETID", "KILL", "MKNOD", "NET_BIND_SERVICE", "SETFCAP", "SETGID", "SETPCAP",
        "SYS_CHROOT", "IPC_LOCK", "SYS_NICE",
    ];

    private static readonly (string Field, string Danger)[] SharedNamespaces =
    [
        ("hostNetwork", "would put the capture rules and the proxy on the node itself"),
        ("hostPID", "would expose the sidecar's memory"),
        ("hostIPC", "would be a way out through the node"),
        ("shareProcessNamespace", "would expose the sidecar's memory and files"),
    ];

    private static readonly int[] SidecarPorts = [PodContract.ProxyPort, PodContract.CapturePort, PodContract.HealthPort, PodContract.DnsPort];

    private static readonly string[] Probes = ["livenessProbe", "readinessProbe", "startupProbe"];
    private static readonly string[] Hooks = ["postStart", "preStop"];
    private static readonly string[] NetworkCalls = ["httpGet", "tcpSocket"];

    public static void Check(JsonNode pod, SidecarSettings settings, ProblemList problems)
    {
        var spec = pod["spec"]!;
        foreach (var (field, danger) in SharedNamespaces.Where(shared => (bool?)spec[shared.Field] == true))
        {
            problems.Error($"spec.{field}", $"{danger}. Remove it.");
        }

        if ((string?)spec["os"]?["name"] == "windows")
        {
            problems.Error("spec.os.name", "Rein governs Linux pods only.");
        }

        if (spec["dnsConfig"].Texts("nameservers").Any(IsInsideThePod))
        {
            problems.Error("spec.dnsConfig.nameservers", "a resolver inside the pod could send the sidecar, and its keys, anywhere. Use another.");
        }

        VolumeGuard.CheckVolumes(pod, settings.ReadOnlyHostPaths, problems);
        CheckContainers(pod, problems, PodJson.InitContainers, PodJson.Containers, PodJson.EphemeralContainers);
    }

    /// <summary>The rest of a running pod was admitted already, perhaps under other settings.</summary>
    public static void CheckEphemeral(JsonNode pod, ProblemList problems) => CheckContainers(pod, problems, PodJson.EphemeralContainers);

    private static bool IsInsideThePod(string server) =>
        IPAddress.TryParse(server, out var address)
        && (IPAddress.IsLoopback(address) || address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any));

    private static void CheckContainers(JsonNode pod, ProblemList problems, params string[] lists)
    {
        foreach (var (path, container) in pod.AppContainers(lists))
        {
            CheckUser(pod, container, path, problems);
            CheckPrivileges(container["securityContext"], $"{path}.securityContext", problems);
            VolumeGuard.CheckMounts(pod, container, path, problems);
            CheckAccess(container, path, problems);
            CheckKubeletCalls(container, path, problems);
        }
    }

    private static void CheckUser(JsonNode pod, JsonObject container, string path, ProblemList problems)
    {
        var user = (long?)(container["securityContext"]?["runAsUser"] ?? pod["spec"]?["securityContext"]?["runAsUser"]);
        if (user is not null && user == (long?)pod.Sidecar()?["securityContext"]?["runAsUser"])
        {
            problems.Error($"{path}.securityContext.runAsUser", $"{user} is the sidecar's UID, whose traffic is not captured. Use another.");
        }
    }

    private static void CheckPrivileges(JsonNode? security, string path, ProblemList problems)
    {
        if ((bool?)security?["privileged"] == true)
        {
            problems.Error($"{path}.privileged", "could remove the capture rules. Remove it.");
        }
        else if ((bool?)security?["allowPrivilegeEscalation"] != false)
        {
            problems.Error($"{path}.allowPrivilegeEscalation", "could be used to become the sidecar's user. Set it to false.");
        }

        if ((string?)security?["procMount"] == "Unmasked")
        {
            problems.Error($"{path}.procMount", "would expose the kernel's settings. Remove it.");
        }

        var added = security?["capabilities"].Texts("add") ?? [];
        foreach (var capability in added.Where(name => !HarmlessCapabilities.Contains(name.ToUpperInvariant().Replace("CAP_", ""))))
        {
            problems.Error($"{path}.capabilities.add", $"{capability} could be used to go around the sidecar. Remove it.");
        }

        var dropped = (security?["capabilities"].Texts("drop") ?? []).ToList();
        if (!dropped.Contains("ALL") && AppContainer.DroppedCapabilities.Except(dropped).Any())
        {
            problems.Error($"{path}.capabilities.drop", $"must include {string.Join(" and ", AppContainer.DroppedCapabilities)}.");
        }
    }

    private static void CheckAccess(JsonObject container, string path, ProblemList problems)
    {
        if (PodNames.IsReinContainer((string?)container["targetContainerName"]))
        {
            problems.Error($"{path}.targetContainerName", "would expose the sidecar's memory and files. Target another container.");
        }

        foreach (var port in container.Items("ports").Select(port => (int?)port["containerPort"] ?? 0).Intersect(SidecarPorts))
        {
            problems.Error($"{path}.ports", $"{port} is one of the sidecar's ports. Use another.");
        }
    }

    /// <summary>The kubelet makes the calls of probes and hooks from the node, where no rule of the pod's sees them.</summary>
    private static void CheckKubeletCalls(JsonObject container, string path, ProblemList problems)
    {
        var probes = Probes.Select(probe => (Field: probe, Handler: container[probe]));
        var hooks = Hooks.Select(hook => (Field: $"lifecycle.{hook}", Handler: container["lifecycle"]?[hook]));
        foreach (var (field, handler) in probes.Concat(hooks))
        {
            foreach (var call in NetworkCalls.Where(call => (string?)handler?[call]?["host"] is { Length: > 0 }))
            {
                problems.Error($"{path}.{field}.{call}.host", "would have the node call that host, around the sidecar. Remove it to call the pod.");
            }
        }
    }
}
