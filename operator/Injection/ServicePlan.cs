using System.Text.Json.Nodes;
using Rein.Common.Runs;
using Rein.Common.Services;
using Rein.Operator.Pods;
using Rein.Operator.Validation;

namespace Rein.Operator.Injection;

/// <summary>The throwaway services that a pod's annotations ask for.</summary>
/// <param name="Kinds">In the order given.</param>
/// <param name="Settings">What the annotations chose.</param>
/// <param name="Secret">The Secret that has their passwords.</param>
/// <param name="Key">Set if that is the user's own. Otherwise each has a key of its name.</param>
internal sealed record ServicePlan(IReadOnlyList<ThrowawayService> Kinds, ServiceSettings Settings, string Secret, string? Key)
{
    public const string PasswordAdvice =
        $"Add the namespace to the chart's services.secretNamespaces, or name a Secret in {PodNames.ServicePasswordAnnotation}.";

    public static ServicePlan None { get; } = new([], new(), "", null);

    public static ServicePlan For(JsonNode pod, InjectionContext context, ProblemList problems)
    {
        void Check(string annotation, string? fault)
        {
            if (fault is not null)
            {
                problems.Error($"metadata.annotations[{annotation}]", fault);
            }
        }

        var names = ListIn(pod.Annotation(PodNames.ServicesAnnotation));
        var offered = ThrowawayService.All.Select(service => service.Name).Where(context.Settings.Services.ContainsKey).ToArray();
        foreach (var name in names.Except(offered))
        {
            var advice = offered is [] ? "The chart's values name no image for any." : Advice.Choose(name, offered);
            Check(PodNames.ServicesAnnotation, $"there is no service '{name}'. {advice}");
        }

        var (wait, own) = (pod.Annotation(PodNames.ServiceWaitAnnotation), pod.Annotation(PodNames.ServicePasswordAnnotation)?.Split('/'));
        var settings = new ServiceSettings
        {
            Database = pod.Annotation(PodNames.ServiceDatabaseAnnotation) ?? ServiceSettings.DefaultDatabase,
            Models = ListIn(pod.Annotation(PodNames.OllamaModelsAnnotation)),
            Waits = wait != "false",
        };
        Check(PodNames.ServiceDatabaseAnnotation, settings.DatabaseFault);
        Check(PodNames.OllamaModelsAnnotation, settings.ModelsFault);
        Check(PodNames.ServiceWaitAnnotation, wait is null or "true" or "false" ? null : "must be true or false.");
        Check(PodNames.ServicePasswordAnnotation, own is null or [not "", not ""] ? null : "must be SECRET/KEY, and never the password.");

        var kinds = names.Intersect(offered).Select(name => ThrowawayService.Named(name)!).ToList();
        var mayCreate = context.Settings.ServiceSecretNamespaces.Intersect(["*", context.Namespace]).Any();
        if (own is null && kinds.Exists(kind => kind.HasPassword) && !mayCreate)
        {
            problems.Warning($"metadata.annotations[{PodNames.ServicesAnnotation}]", $"the pod will wait for their passwords. {PasswordAdvice}");
        }

        // A new pod has no name or UID yet. A second pass keeps the name that the first chose.
        var secret = own?[0] ?? pod.ServiceSecret() ?? PodNames.ServiceSecretPrefix + RunNames.New();
        return new(kinds, settings, secret, own?.ElementAtOrDefault(1));
    }

    private static string[] ListIn(string? text) => (text ?? "").Split([',', ' ', '\n'], StringSplitOptions.RemoveEmptyEntries);
}
