using Rein.Operator.Api;
using Rein.Operator.Certificates;
using Rein.Operator.Compiling;
using Rein.Operator.Injection;
using Rein.Operator.Kube;
using Rein.Operator.Pods;
using Rein.Operator.Settings;
using Rein.Operator.Validation;
using Rein.Operator.Xds;

namespace Rein.Operator.Admission;

/// <summary>The two pod webhooks: one injects, and one checks the pod that is left when every mutating webhook has run.</summary>
internal sealed class PodAdmission(OperatorSettings settings, ServerVersion server, ServingIdentity identity, Distributor distributor)
{
    private const string EphemeralContainers = "ephemeralcontainers";

    public AdmissionResult Inject(AdmissionRequest request, bool isGoverned)
    {
        var pod = request.Object;
        var problems = new ProblemList();
        if (request.SubResource == EphemeralContainers)
        {
            var governed = PodInjector.GovernEphemeral(pod, request.OldObject, problems);
            PodGuard.CheckEphemeral(governed, problems);
            return new AdmissionResult(problems.ToList(), JsonPatch.Between(pod, governed));
        }

        var context = ContextOf(request, isGoverned);
        if (!InjectionPlan.IsWanted(pod, context))
        {
            return AdmissionResult.Allowed;
        }

        var plan = InjectionPlan.For(pod, context, problems);
        plan = plan with { KeyVariables = KeyVariablesOf(new ObjectKey(request.Namespace, plan.Agent)) };

        // Guarded here as well, so that rules never land in a pod on the node's network even if the other webhook is skipped.
        var injected = PodInjector.Inject(pod, plan, context, problems);
        PodGuard.Check(injected, settings.Sidecar, problems);
        return new AdmissionResult(problems.ToList(), JsonPatch.Between(pod, injected));
    }

    public AdmissionResult Guard(AdmissionRequest request, bool isGoverned)
    {
        if (request.OldObject is not null)
        {
            return GuardUpdate(request);
        }

        var pod = request.Object;
        var context = ContextOf(request, isGoverned);
        if (!InjectionPlan.IsWanted(pod, context))
        {
            return AdmissionResult.Allowed;
        }

        var problems = new ProblemList();
        var plan = InjectionPlan.For(pod, context, problems);
        InjectionCheck.CheckNew(pod, plan, context, problems);
        PodGuard.Check(pod, settings.Sidecar, problems);

        var result = new AdmissionResult(problems.ToList());
        return result.IsAllowed ? new([.. CheckAgent(new ObjectKey(request.Namespace, plan.Agent), pod.ServiceAccount())]) : result;
    }

    /// <summary>The Agent of a first pod is registered only after it.</summary>
    private string[] KeyVariablesOf(ObjectKey key)
    {
        var catalog = distributor.Catalog;
        var agent = (catalog with { AssumesUnknownAgents = true }).FindAgent(key);
        var connectors = agent is null ? [] : CredentialTarget.KeyedConnectors(catalog, agent);
        return [.. connectors.Where(connector => connector.ServesModels).Select(connector => connector.KeyVariable)];
    }

    private IEnumerable<Problem> CheckAgent(ObjectKey key, string serviceAccount)
    {
        var agent = distributor.Catalog.Agents.Find(key);
        if (agent?.Spec.ServiceAccountName is { } required && required != serviceAccount)
        {
            var message = $"Agent '{key.Name}' is only for service account '{required}', not '{serviceAccount}'.";
            yield return new Problem("spec.serviceAccountName", message);
        }

        if (agent is null && !settings.RegisterAgents)
        {
            const string Path = $"metadata.annotations[{PodNames.AgentAnnotation}]";
            yield return Problem.Warning(Path, $"Agent '{key.Name}' does not exist. The pod is denied everything until you create it.");
        }
    }

    private static AdmissionResult GuardUpdate(AdmissionRequest request)
    {
        var problems = new ProblemList();
        if (request.Kind != "Pod")
        {
            problems.Error("ephemeralContainers", "cannot be checked before Kubernetes 1.22, so a governed pod cannot have them.");
        }
        else if (request.SubResource == EphemeralContainers)
        {
            InjectionCheck.CheckEphemeral(request.OldObject!, problems);
            PodGuard.CheckEphemeral(request.Object, problems);
        }
        else
        {
            InjectionCheck.CheckUpdate(request.Object, request.OldObject!, problems);
        }

        return new AdmissionResult(problems.ToList());
    }

    private InjectionContext ContextOf(AdmissionRequest request, bool isGoverned) =>
        new(settings, server, identity.AuthorityPem, request.Namespace, isGoverned)
        {
            AssignedUids = UidRange.Parse(distributor.Catalog.Namespaces.GetValueOrDefault(request.Namespace)?.UidRange),
        };
}
