using System.Text.Json.Nodes;
using Rein.Operator.Api;
using Rein.Operator.Injection;
using Rein.Operator.Kube;
using Rein.Operator.Pods;
using Rein.Operator.Settings;
using Rein.Operator.Validation;

namespace Rein.Unit.Tests.Injection;

/// <summary>Runs pods through injection and the guard, as the two webhooks do.</summary>
internal static class Pods
{
    public static JsonNode Parse(string spec, string annotations = "") =>
        Documents.One($"{{metadata: {{annotations: {{reinmesh.dev/agent: bot, {annotations}}}}}, spec: {{{spec}}}}}");

    public static InjectionContext Context(int minor = 33, string mode = "auto", bool governed = false, string ns = "shop", bool cni = false)
    {
        var settings = new OperatorSettings
        {
            Namespace = "rein-system",
            ClusterDomain = "cluster.local",
            RegisterAgents = true,
            CertificateLifetime = "24h",
            CniNamespace = cni ? "rein-system" : null,
            Sidecar = new SidecarSettings
            {
                Image = "rein-sidecar:test",
                PullPolicy = "Never",
                Mode = mode,
                ReadOnlyHostPaths = ["/mnt/models/", "/var/lib"],
            },
        };
        return new InjectionContext(settings, new ServerVersion(minor), "PEM", ns, governed);
    }

    public static (JsonNode Pod, IReadOnlyList<Problem> Problems) Inject(JsonNode pod, InjectionContext? context = null)
    {
        context ??= Context();
        var problems = new ProblemList();
        var injected = PodInjector.Inject(pod, InjectionPlan.For(pod, context, problems), context, problems);
        return (injected, [.. problems.ToList(), .. Guard(injected, context)]);
    }

    public static string Layout(JsonNode pod)
    {
        string Names(string list) => string.Join(' ', pod["spec"].Items(list).Select(container => container.Name()));
        return $"{Names("initContainers")} | {Names("containers")}";
    }

    public static IReadOnlyList<Problem> Guard(JsonNode pod, InjectionContext? context = null)
    {
        context ??= Context();
        var problems = new ProblemList();
        InjectionCheck.CheckNew(pod, InjectionPlan.For(pod, context, new ProblemList()), context, problems);
        PodGuard.Check(pod, context.Settings.Sidecar, problems);
        return problems.ToList();
    }
}
