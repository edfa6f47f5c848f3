using System.Globalization;
using System.Text.Json.Nodes;
using Rein.Common.Pods;
using Rein.Operator.Pods;
using Rein.Operator.Settings;

namespace Rein.Operator.Injection;

/// <summary>
/// The containers and volumes that Rein adds. Each has its own whole security context, so that none is inherited from
/// the pod, and spells out the API server's defaults, so that a second pass finds nothing to change.
/// </summary>
internal static class ReinContainers
{
    private const int TokenLifetimeSeconds = 3600;
    private const int WorldReadable = 0b110_100_100;

    public static JsonObject Init(InjectionPlan plan, InjectionContext context)
    {
        var installsRules = plan.Capture == Capture.InitContainer;
        var container = installsRules
            ? Container(PodNames.CaptureContainer, context, "capture", plan.SidecarUid.ToString(CultureInfo.InvariantCulture))
            : Container(PodNames.CaptureContainer, context, "prepare", plan.IsTransparent ? "cni" : "proxy");
        container["securityContext"] = SecurityContext(installsRules ? 0 : plan.SidecarUid);
        container["volumeMounts"] = new JsonArray(Mount(PodNames.PrivateVolume, PodContract.PrivateDirectory));
        if (installsRules)
        {
            container["securityContext"]!["capabilities"]!["add"] = new JsonArray("NET_ADMIN");
        }

        return container;
    }

    public static JsonObject Sidecar(JsonNode pod, InjectionPlan plan, InjectionContext context)
    {
        var container = Container(PodNames.SidecarContainer, context, plan.Capture == Capture.Cni ? ["run", "cni"] : ["run"]);
        container["securityContext"] = SecurityContext(plan.SidecarUid);
        var run = new JsonObject
        {
            ["name"] = PodContract.RunVariable,
            ["valueFrom"] = new JsonObject { ["fieldRef"] = new JsonObject { ["apiVersion"] = "v1", ["fieldPath"] = "metadata.uid" } },
        };
        container["env"] = new JsonArray([.. Variables(pod, plan, context).Select(variable => Variable(variable.Name, variable.Value)), run]);
        container["volumeMounts"] = new JsonArray(
            Mount(PodNames.PrivateVolume, PodContract.PrivateDirectory),
            Mount(PodNames.IdentityVolume, PodContract.IdentityDirectory, readOnly: true),
            Mount(PodNames.TrustVolume, PodContract.TrustDirectory));
        container["readinessProbe"] = ReadinessProbe();

        // What comes after the sidecar starts only once it has its config. A startup probe would do that too, a second or two later.
        var wait = new JsonObject { ["command"] = new JsonArray(PodContract.Executable, "wait") };
        container["lifecycle"] = new JsonObject { ["postStart"] = new JsonObject { ["exec"] = wait } };
        if (plan.IsNative)
        {
            container["restartPolicy"] = "Always";
        }

        if (context.Settings.Sidecar.ServesMetrics)
        {
            var port = new JsonObject { ["name"] = "rein-metrics", ["containerPort"] = PodContract.HealthPort, ["protocol"] = "TCP" };
            container["ports"] = new JsonArray(port);
        }

        return container;
    }

    public static JsonObject[] Volumes()
    {
        var token = new JsonObject
        {
            ["audience"] = OperatorSettings.TokenAudience,
            ["expirationSeconds"] = TokenLifetimeSeconds,
            ["path"] = PodContract.TokenFile,
        };
        var projected = new JsonObject
        {
            ["defaultMode"] = WorldReadable,
            ["sources"] = new JsonArray(new JsonObject { ["serviceAccountToken"] = token }),
        };
        return
        [
            new JsonObject { ["name"] = PodNames.PrivateVolume, ["emptyDir"] = new JsonObject { ["medium"] = "Memory" } },
            new JsonObject { ["name"] = PodNames.IdentityVolume, ["projected"] = projected },
            new JsonObject { ["name"] = PodNames.TrustVolume, ["emptyDir"] = new JsonObject { ["medium"] = "Memory" } },
        ];
    }

    public static JsonObject Mount(string volume, string path, bool readOnly = false)
    {
        var mount = new JsonObject { ["name"] = volume, ["mountPath"] = path };
        if (readOnly)
        {
            mount["readOnly"] = true;
        }

        return mount;
    }

    public static JsonObject Variable(string name, string value) => new() { ["name"] = name, ["value"] = value };

    private static IEnumerable<(string Name, string Value)> Variables(JsonNode pod, InjectionPlan plan, InjectionContext context)
    {
        var settings = context.Settings;
        yield return (PodContract.AgentVariable, plan.Agent);
        yield return (PodContract.NamespaceVariable, context.Namespace);
        yield return (PodContract.ClusterDomainVariable, settings.ClusterDomain);
        yield return (PodContract.CaptureVariable, plan.IsTransparent ? "transparent" : "proxy");
        yield return (PodContract.OperatorVariable, $"https://{settings.ServiceHost}.{settings.ClusterDomain}:{OperatorSettings.XdsPort}");
        yield return (PodContract.OperatorCaVariable, context.OperatorCa);

        if (!plan.IsNative)
        {
            yield return (PodContract.GracePeriodVariable, pod.GracePeriodSeconds().ToString(CultureInfo.InvariantCulture));
        }

        if (settings.Sidecar.ServesMetrics)
        {
            yield return (PodContract.MetricsVariable, "true");
        }
    }

    private static JsonObject Container(string name, InjectionContext context, params string[] arguments) => new()
    {
        ["name"] = name,
        ["image"] = context.Settings.Sidecar.Image,
        ["imagePullPolicy"] = context.Settings.Sidecar.PullPolicy,
        ["command"] = new JsonArray([.. arguments.Prepend(PodContract.Executable).Select(word => JsonValue.Create(word))]),
        ["resources"] = context.Settings.Sidecar.Resources.DeepClone(),
        ["terminationMessagePath"] = "/dev/termination-log",
        ["terminationMessagePolicy"] = "FallbackToLogsOnError",
    };

    public static JsonObject SecurityContext(long uid) => new()
    {
        ["runAsUser"] = uid,
        ["runAsGroup"] = uid,
        ["runAsNonRoot"] = uid != 0,
        ["privileged"] = false,
        ["allowPrivilegeEscalation"] = false,
        ["readOnlyRootFilesystem"] = true,
        ["capabilities"] = new JsonObject { ["drop"] = new JsonArray("ALL") },
        ["seccompProfile"] = new JsonObject { ["type"] = "RuntimeDefault" },
    };

    private static JsonObject ReadinessProbe() => new()
    {
        ["httpGet"] = new JsonObject { ["path"] = PodContract.ReadyPath, ["port"] = PodContract.HealthPort, ["scheme"] = "HTTP" },
        ["periodSeconds"] = 2,
        ["timeoutSeconds"] = 3,
        ["successThreshold"] = 1,
        ["failureThreshold"] = 5,
    };
}
