using System.Globalization;
using System.Text.Json.Nodes;
using Rein.Common.Pods;
using Rein.Operator.Pods;
using Rein.Operator.Validation;

namespace Rein.Operator.Injection;

/// <summary>Gives a pod its sidecar. Injecting twice changes nothing, except to cover what other webhooks have added meanwhile.</summary>
internal static class PodInjector
{
    private const string DefaultContainerAnnotation = "kubectl.kubernetes.io/default-container";
    private const string ServiceAccountMountPath = "/var/run/secrets/kubernetes.io/serviceaccount";

    /// <summary>Gives an injected copy of the pod.</summary>
    public static JsonNode Inject(JsonNode original, InjectionPlan plan, InjectionContext context, ProblemList problems)
    {
        var pod = original.DeepClone();
        var spec = pod.EnsureObject("spec");
        var capture = plan.HasInitContainer ? ReinContainers.Init(plan, context) : null;
        var sidecar = ReinContainers.Sidecar(pod, plan, context);

        // Whatever stands under our names is rebuilt, so that a pod cannot bring a sidecar of its own making.
        foreach (var earlier in TakeReinContainers(spec, problems))
        {
            KeepWhatTheClusterAdded(earlier, earlier.Name() == PodNames.SidecarContainer ? sidecar : capture);
        }

        ServiceContainers.AddTo(pod, plan, context).ForEach(service => ShareThePodsResources(spec, service));
        ShareThePodsResources(spec, capture);
        ShareThePodsResources(spec, sidecar);
        SidecarResources.Apply(pod, capture is null ? [sidecar] : [capture, sidecar], problems);

        // The rules come first and the sidecar second, so no other container runs in a gap before or between them.
        spec.EnsureArray(plan.IsNative ? PodJson.InitContainers : PodJson.Containers).Insert(0, sidecar);
        if (capture is not null)
        {
            spec.EnsureArray(PodJson.InitContainers).Insert(0, capture);
        }

        foreach (var (path, container) in pod.AppContainers(PodJson.InitContainers, PodJson.Containers))
        {
            var app = new AppContainer(pod, container, path, problems);
            app.Govern(plan.IsTransparent, plan.KeyVariables);
            if (plan is { Capture: Capture.Cni, HasInitContainer: false })
            {
                app.PutBehindStartGate();
            }
        }

        if (!plan.IsNative && pod.AppContainers(PodJson.InitContainers).Any())
        {
            problems.Warning("spec.initContainers", "have no network, because they run before a sidecar that is not native (Kubernetes 1.29).");
        }

        AddVolumes(spec);
        AddPullSecrets(spec, context.Settings.Sidecar.PullSecrets);
        Mark(pod, plan);
        return pod;
    }

    /// <summary>Gives a copy in which the ephemeral containers that are new are governed like any other.</summary>
    public static JsonNode GovernEphemeral(JsonNode original, JsonNode? before, ProblemList problems)
    {
        var pod = original.DeepClone();
        var isTransparent = pod.Sidecar().Variable(PodContract.CaptureVariable) != "proxy";
        foreach (var (path, container) in pod.AppContainers(PodJson.EphemeralContainers))
        {
            if (before?["spec"].Named(PodJson.EphemeralContainers, container.Name() ?? "") is null)
            {
                new AppContainer(pod, container, path, problems).Govern(isTransparent, keyVariables: []);
            }
        }

        return pod;
    }

    private static List<JsonObject> TakeReinContainers(JsonObject spec, ProblemList problems)
    {
        var taken = new List<JsonObject>();
        foreach (var list in new[] { PodJson.InitContainers, PodJson.Containers })
        {
            foreach (var container in spec.Items(list).Where(container => PodNames.IsReinContainer(container.Name())).ToList())
            {
                if (container.Texts("command").FirstOrDefault() != PodContract.Executable)
                {
                    problems.Error($"spec.{list}[{container.Name()}].name", "is reserved for Rein's own container. Rename yours.");
                }

                spec[list]!.AsArray().Remove(container);
                taken.Add(container);
            }
        }

        return taken;
    }

    /// <summary>Built-in admission fills these in between our passes.</summary>
    private static void KeepWhatTheClusterAdded(JsonObject earlier, JsonObject? rebuilt)
    {
        if (rebuilt is null)
        {
            return;
        }

        rebuilt["resources"] = (earlier["resources"] ?? rebuilt["resources"])!.DeepClone();
        if (earlier.Items("volumeMounts").FirstOrDefault(mount => (string?)mount["mountPath"] == ServiceAccountMountPath) is { } token)
        {
            rebuilt.EnsureArray("volumeMounts").Add(token.DeepClone());
        }
    }

    /// <summary>The API server refuses a pod whose containers ask for more than its own <c>resources</c>, which may leave no room for ours.</summary>
    private static void ShareThePodsResources(JsonObject spec, JsonObject? container)
    {
        static IEnumerable<JsonObject> Amounts(JsonNode? holder) =>
            new[] { holder?["resources"]?["requests"], holder?["resources"]?["limits"] }.OfType<JsonObject>();

        foreach (var (resource, _) in Amounts(spec).SelectMany(amounts => amounts))
        {
            foreach (var amounts in Amounts(container))
            {
                amounts.Remove(resource);
            }
        }
    }

    private static void AddVolumes(JsonObject spec)
    {
        var volumes = spec.EnsureArray("volumes");
        foreach (var volume in ReinContainers.Volumes())
        {
            if (spec.Named("volumes", volume.Name()!) is { } earlier)
            {
                volumes[volumes.IndexOf(earlier)] = volume;
            }
            else
            {
                volumes.Add(volume);
            }
        }
    }

    private static void AddPullSecrets(JsonObject spec, IEnumerable<string> names)
    {
        foreach (var name in names.Where(name => spec.Named("imagePullSecrets", name) is null))
        {
            spec.EnsureArray("imagePullSecrets").Add(new JsonObject { ["name"] = name });
        }
    }

    private static void Mark(JsonNode pod, InjectionPlan plan)
    {
        var metadata = pod.EnsureObject("metadata");
        metadata.EnsureObject("labels")[PodNames.InjectedLabel] = "true";
        metadata.EnsureObject("annotations")[PodNames.AgentAnnotation] = plan.Agent;
        metadata.EnsureObject("annotations").Remove(CniContract.UidAnnotation);
        if (plan.Capture == Capture.Cni)
        {
            metadata["annotations"]![CniContract.UidAnnotation] = plan.SidecarUid.ToString(CultureInfo.InvariantCulture);
        }

        // Otherwise kubectl logs and kubectl exec would pick the sidecar.
        var names = pod.AppContainers(PodJson.Containers).Select(each => each.Container.Name());
        if (!plan.IsNative && names.FirstOrDefault(name => !PodNames.IsService(name)) is { } app)
        {
            metadata["annotations"]![DefaultContainerAnnotation] ??= app;
        }
    }
}
