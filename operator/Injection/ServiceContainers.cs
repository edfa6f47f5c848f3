using System.Text.Json.Nodes;
using Rein.Common.Pods;
using Rein.Common.Services;
using Rein.Operator.Pods;

namespace Rein.Operator.Injection;

/// <summary>Adds a pod's throwaway services. They are governed and guarded like its own containers.</summary>
internal static class ServiceContainers
{
    private const string Folder = "/var/run/rein/services";

    /// <summary>Only the last service waits, and for them all, so that they start side by side.</summary>
    private static readonly string Wait = $"""
        tenths=0
        for name; do
          until [ -e "{Folder}/$name/{ThrowawayService.ReadyFile}" ]; do
            if [ ! -e "{Folder}/$name/{ThrowawayService.AnswersFile}" ] &&
              [ $((tenths += 1)) -gt {ThrowawayService.Patience.TotalSeconds * 10} ]; then
              echo "$name did not answer in time. See the log of the container {PodNames.ServicePrefix}$name."
              exit 1
            fi
            sleep 0.1
          done
        done
        """;

    /// <summary>Call it before Rein's own containers are put in front. Gives the containers that are new.</summary>
    public static List<JsonObject> AddTo(JsonNode pod, InjectionPlan plan, InjectionContext context)
    {
        var (spec, services) = (pod["spec"]!, plan.Services);
        if (services.Kinds is [])
        {
            return [];
        }

        var containers = pod.AppContainers(PodJson.InitContainers, PodJson.Containers).Select(each => each.Container);
        foreach (var app in containers.Where(container => !PodNames.IsService(container.Name())))
        {
            // They go first, so that the app's own variables can refer to them.
            var variables = services.Kinds.SelectMany(kind => AppVariables(kind, services)).Where(each => app.Named("env", each.Name()!) is null);
            variables.Reverse().ToList().ForEach(variable => app.EnsureArray("env").Insert(0, variable));
        }

        if (spec.Named("volumes", PodNames.ServicesVolume) is null)
        {
            spec.EnsureArray("volumes").Add(new JsonObject { ["name"] = PodNames.ServicesVolume, ["emptyDir"] = new JsonObject() });
        }

        var list = plan.IsNative ? PodJson.InitContainers : PodJson.Containers;
        var added = services.Kinds.Select(kind => Container(kind, plan, context)).Where(each => spec.Named(list, each.Name()!) is null).ToList();
        added.AsEnumerable().Reverse().ToList().ForEach(container => spec.EnsureArray(list).Insert(0, container));
        return added;
    }

    /// <summary>The kubelet puts the password into the URL, so the pod's spec has it nowhere.</summary>
    private static IEnumerable<JsonObject> AppVariables(ThrowawayService kind, ServicePlan services) =>
    [
        .. kind.HasPassword ? [Password(kind.Variable("PASSWORD"), kind, services)] : Array.Empty<JsonObject>(),
        .. Variables(kind.AgentVariables(kind.Port, services.Settings, $"$({kind.Variable("PASSWORD")})")),
    ];

    private static IEnumerable<JsonObject> Variables(IEnumerable<(string Name, string Value)> variables) =>
        variables.Select(variable => ReinContainers.Variable(variable.Name, variable.Value));

    private static JsonObject Password(string variable, ThrowawayService kind, ServicePlan services) => new()
    {
        ["name"] = variable,
        ["valueFrom"] = new JsonObject { ["secretKeyRef"] = new JsonObject { ["name"] = services.Secret, ["key"] = services.Key ?? kind.Name } },
    };

    private static JsonObject Container(ThrowawayService kind, InjectionPlan plan, InjectionContext context)
    {
        var (services, image) = (plan.Services, context.Settings.Services[kind.Name]);
        var container = new JsonObject
        {
            ["name"] = PodNames.ServicePrefix + kind.Name,
            ["image"] = image.Image,
            ["command"] = new JsonArray("sh", "-c", $"mkdir -p {kind.Name} && cd {kind.Name} || exit\n{kind.Script}"),
            ["workingDir"] = Folder,
            ["env"] = new JsonArray([.. Variables(ThrowawayService.ScriptVariables(kind.Port, services.Settings))]),
            ["volumeMounts"] = new JsonArray(ReinContainers.Mount(PodNames.ServicesVolume, Folder)),
            ["resources"] = image.Resources.DeepClone(),
            ["securityContext"] = ReinContainers.SecurityContext(image.RunAsUser),
            ["terminationMessagePolicy"] = "FallbackToLogsOnError",
        };

        if (kind.HasPassword)
        {
            container.EnsureArray("env").Add(Password(ThrowawayService.PasswordVariable, kind, services));
        }

        if (context.AssignedUids is not null)
        {
            // The platform chooses the user.
            container.EnsureObject("securityContext").Remove("runAsUser");
            container.EnsureObject("securityContext").Remove("runAsGroup");
        }

        if (plan.IsNative)
        {
            container["restartPolicy"] = "Always";
        }
        else
        {
            container.EnsureArray("env").Add(ReinContainers.Variable(ThrowawayService.UntilVariable, PodContract.FinishedFile));
        }

        if (services.Settings.Waits && kind == services.Kinds[^1])
        {
            var wait = new JsonArray(["sh", "-c", Wait, "sh", .. services.Kinds.Select(each => JsonValue.Create(each.Name))]);
            container["lifecycle"] = new JsonObject { ["postStart"] = new JsonObject { ["exec"] = new JsonObject { ["command"] = wait } } };
        }

        return container;
    }
}
