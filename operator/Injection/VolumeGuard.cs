using System.Text.Json.Nodes;
using Rein.Operator.Pods;
using Rein.Operator.Settings;
using Rein.Operator.Validation;

namespace Rein.Operator.Injection;

/// <summary>Refuses the volumes and mounts through which a pod's own containers could read the sidecar's files, or write what it reads.</summary>
internal static class VolumeGuard
{
    /// <summary>The kubelet mounts these read-only, whatever a container asks for.</summary>
    private static readonly string[] ReadOnlyKinds = ["configMap", "secret", "projected", "downwardAPI", "image"];

    /// <summary>A read-only mount does not stop writing to a socket or a device.</summary>
    private static readonly string[] PlainHostPathTypes = ["", "Directory", "File"];

    /// <summary>No setting allows these, or a folder above them. They have the sidecar's token and memory, and the runtime's sockets.</summary>
    private static readonly string[] NodeSecrets = ["/var/lib/kubelet", "/proc", "/dev", "/run", "/var/run"];

    public static void CheckVolumes(JsonNode pod, IReadOnlyList<string> readOnlyHostPaths, ProblemList problems)
    {
        foreach (var volume in pod["spec"].Items("volumes"))
        {
            var path = $"spec.volumes[{volume.Name()}]";
            if (volume["hostPath"] is { } host)
            {
                CheckHostPath(host, readOnlyHostPaths, $"{path}.hostPath", problems);
            }

            if (volume["gitRepo"] is not null)
            {
                problems.Error($"{path}.gitRepo", "is cloned by the kubelet, from outside the capture rules. Clone it in an init container.");
            }

            var audiences = volume["projected"].Items("sources").Select(source => (string?)source["serviceAccountToken"]?["audience"]);
            if (volume.Name() != PodNames.IdentityVolume && audiences.Contains(OperatorSettings.TokenAudience))
            {
                problems.Error(path, $"a token for the audience {OperatorSettings.TokenAudience} could fetch the agent's keys. Remove it.");
            }
        }
    }

    public static void CheckMounts(JsonNode pod, JsonObject container, string path, ProblemList problems)
    {
        foreach (var mount in container.Items("volumeMounts"))
        {
            if (FindFault(pod, mount) is { } fault)
            {
                problems.Error($"{path}.volumeMounts[{mount.Name()}]", fault);
            }
        }

        foreach (var variable in container.Items("env").Where(variable => IsSecret((string?)variable["valueFrom"]?["fileKeyRef"]?["volumeName"])))
        {
            problems.Error($"{path}.env[{variable.Name()}].valueFrom.fileKeyRef", "reads a volume that belongs to the sidecar. Remove it.");
        }
    }

    private static string? FindFault(JsonNode pod, JsonObject mount)
    {
        var volume = pod["spec"].Named("volumes", mount.Name() ?? "");
        var isWritable = (bool?)mount["readOnly"] != true && !ReadOnlyKinds.Any(kind => volume?[kind] is not null);
        if (IsSecret(mount.Name()) || (isWritable && mount.Name() == PodNames.TrustVolume))
        {
            return "belongs to the sidecar. Remove the mount.";
        }

        if (isWritable && volume?["hostPath"] is not null)
        {
            return "is a folder of the node's. Set readOnly to true.";
        }

        return isWritable && IsMountedByRein(pod, mount.Name()!)
            ? "is mounted in Rein's containers too, perhaps by another webhook, so writing it could steer the sidecar. Set readOnly to true."
            : null;
    }

    private static bool IsMountedByRein(JsonNode pod, string volume) =>
        pod["spec"].Items(PodJson.InitContainers)
            .Concat(pod["spec"].Items(PodJson.Containers))
            .Any(container => PodNames.IsReinContainer(container.Name()) && container.Named("volumeMounts", volume) is not null);

    private static void CheckHostPath(JsonNode host, IReadOnlyList<string> allowed, string path, ProblemList problems)
    {
        static string[] Segments(string text) => [.. text.Split('/').Where(segment => segment is not ("" or "."))];

        var wanted = Segments((string?)host["path"] ?? "");
        if (wanted.Contains("..") || !allowed.Select(Segments).Any(folder => wanted.AsSpan().StartsWith(folder)))
        {
            const string Fix = "Use another kind of volume, or have its path added to the chart's sidecar.readOnlyHostPaths.";
            problems.Error(path, $"could reach the sidecar's files on the node. {Fix}");
        }
        else if (NodeSecrets.Select(Segments).Any(folder => wanted.AsSpan().StartsWith(folder) || folder.AsSpan().StartsWith(wanted)))
        {
            problems.Error(path, $"overlaps one of {string.Join(", ", NodeSecrets)}, which no setting allows. Use another folder.");
        }
        else if (!PlainHostPathTypes.Contains((string?)host["type"] ?? ""))
        {
            problems.Error($"{path}.type", "is not read-only. Use Directory or File.");
        }
    }

    private static bool IsSecret(string? volume) => volume is PodNames.PrivateVolume or PodNames.IdentityVolume;
}
