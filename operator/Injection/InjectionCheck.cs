using System.Globalization;
using System.Text.Json.Nodes;
using Rein.Common.Pods;
using Rein.Operator.Pods;
using Rein.Operator.Validation;

namespace Rein.Operator.Injection;

/// <summary>Checks that Rein's containers are still as injected, after every other webhook and through later updates.</summary>
internal static class InjectionCheck
{
    private const string UidPath = $"metadata.annotations[{CniContract.UidAnnotation}]";

    /// <summary>Not the image or variables: clusters rightly have webhooks that point images at a mirror, or add variables to all.</summary>
    private static readonly string[] DecisiveFields = ["name", "command", "args", "securityContext"];

    public static void CheckNew(JsonNode pod, InjectionPlan plan, InjectionContext context, ProblemList problems)
    {
        var inits = pod["spec"].Items(PodJson.InitContainers).ToList();
        var sidecar = plan.IsNative ? inits.ElementAtOrDefault(plan.HasInitContainer ? 1 : 0) : pod.Sidecar();

        if (plan.HasInitContainer && !Matches(inits.FirstOrDefault(), ReinContainers.Init(plan, context)))
        {
            problems.Error(
                "spec.initContainers",
                $"must start with {PodNames.CaptureContainer} as Rein injects it. Another webhook may have changed that.");
        }

        var expected = ReinContainers.Sidecar(pod, plan, context);
        if (!Matches(sidecar, expected) || !HoldsTheAppBack(sidecar!, expected))
        {
            problems.Error("spec", $"must have {PodNames.SidecarContainer} as and where Rein injects it. Another webhook may have changed that.");
        }
        else if (plan.IsNative && (string?)sidecar!["restartPolicy"] != "Always")
        {
            problems.Error(
                "spec.initContainers",
                $"this server has no native sidecars. Set sidecar.mode or {PodNames.SidecarAnnotation} to container.");
        }

        if (plan.Capture == Capture.Cni && pod.Annotation(CniContract.UidAnnotation) != plan.SidecarUid.ToString(CultureInfo.InvariantCulture))
        {
            problems.Error(UidPath, "must be as Rein sets it. Another webhook may have changed that.");
        }

        foreach (var volume in ReinContainers.Volumes().Where(volume => !IsIntact(pod["spec"].Named("volumes", volume.Name()!), volume)))
        {
            problems.Error($"spec.volumes[{volume.Name()}]", "must be as Rein injects it. Another webhook may have changed that.");
        }
    }

    /// <summary>The kubelet starts an ephemeral container at once, even in a pod whose init containers have not run or have failed.</summary>
    public static void CheckEphemeral(JsonNode stored, ProblemList problems)
    {
        if (stored["spec"].Items(PodJson.InitContainers).FirstOrDefault()?.Name() is not { } first || !PodNames.IsReinContainer(first))
        {
            return;
        }

        var status = stored["status"].Named("initContainerStatuses", first);
        if ((bool?)status?["ready"] != true)
        {
            problems.Error("spec.ephemeralContainers", $"cannot be added until {first} is ready, since nothing shows that they would be captured.");
        }
    }

    /// <summary>Images, labels and annotations are all that an update can change of the injection.</summary>
    public static void CheckUpdate(JsonNode pod, JsonNode before, ProblemList problems)
    {
        if (before.Sidecar() is null)
        {
            return;
        }

        if (pod.Label(PodNames.InjectedLabel) != before.Label(PodNames.InjectedLabel))
        {
            problems.Error($"metadata.labels[{PodNames.InjectedLabel}]", "cannot be changed.");
        }

        // The CNI plugin reads it again whenever the pod's sandbox restarts.
        if (pod.Annotation(CniContract.UidAnnotation) != before.Annotation(CniContract.UidAnnotation))
        {
            problems.Error(UidPath, "cannot be changed.");
        }

        // The init container counts too: it runs again, with NET_ADMIN, whenever the pod's sandbox or all of its containers restart.
        foreach (var list in new[] { PodJson.InitContainers, PodJson.Containers })
        {
            foreach (var container in pod["spec"].Items(list).Where(container => PodNames.IsReinContainer(container.Name())))
            {
                if ((string?)container["image"] != (string?)before["spec"].Named(list, container.Name()!)?["image"])
                {
                    problems.Error($"spec.{list}[{container.Name()}].image", "cannot be changed. Recreate the pod to get the current sidecar.");
                }
            }
        }
    }

    /// <summary>During an upgrade, a replica of the first release may have injected the pod, with a startup probe for this.</summary>
    private static bool HoldsTheAppBack(JsonObject sidecar, JsonObject expected) =>
        JsonNode.DeepEquals(sidecar["lifecycle"]?["postStart"], expected["lifecycle"]!["postStart"]) || sidecar["startupProbe"] is not null;

    /// <summary>A cluster may rightly give every emptyDir a size.</summary>
    private static bool IsIntact(JsonObject? volume, JsonObject expected) =>
        expected["emptyDir"] is null ? JsonNode.DeepEquals(volume, expected) : volume?["emptyDir"] is not null;

    private static bool Matches(JsonObject? actual, JsonObject expected) =>
        actual is not null && DecisiveFields.All(field => JsonNode.DeepEquals(actual[field], expected[field]));
}
