using System.Net;
using System.Text.Json.Nodes;
using Rein.Operator.Api;
using Rein.Operator.Hosting.Cluster;
using Rein.Operator.Kube;
using Rein.Operator.Pods;
using Rein.Operator.Settings;
using Rein.Operator.Status;

namespace Rein.Operator.Face.Cluster;

/// <summary>The checks that need only the API server, so that they work when the operator is what is wrong.</summary>
/// <param name="api">The API server, as the user.</param>
/// <param name="ns">Where to look at pods and resources. Empty for everywhere.</param>
internal sealed class ClusterChecks(KubeApi api, string ns)
{
    private const int PageSize = 500;

    public async Task<List<Finding>> RunAsync()
    {
        var server = await TryAsync("API server", ServerAsync);
        if (server.Exists(finding => finding.IsFailure()))
        {
            return server;
        }

        var others = await Task.WhenAll(
            TryAsync("CRDs", DefinitionsAsync),
            TryAsync("operator", OperatorAsync),
            TryAsync("webhooks", WebhooksAsync),
            TryAsync("pods", PodsAsync),
            TryAsync("resources", ResourcesAsync));
        return [.. server, .. others.SelectMany(findings => findings)];
    }

    private static async Task<List<Finding>> TryAsync(string check, Func<string, Task<List<Finding>>> run)
    {
        try
        {
            return await run(check);
        }
        catch (Exception error) when (KubeApi.IsFailure(error))
        {
            return [KubeApi.StatusOf(error) == HttpStatusCode.Forbidden ? Finding.Skip(check, error.Message) : Finding.Fail(check, error.Message)];
        }
    }

    private static List<Finding> OrElse(IEnumerable<Finding> problems, Finding fine) => [.. problems.DefaultIfEmpty(fine)];

    private async Task<List<Finding>> ServerAsync(string check) =>
        [Finding.Ok(check, $"Kubernetes {(await api.GetAsync("version", CancellationToken.None))["gitVersion"]}.")];

    private async Task<List<Finding>> DefinitionsAsync(string check)
    {
        var problems = new List<Finding>();
        foreach (var kind in ResourceKind.Installed)
        {
            var name = CrdGenerator.NameOf(kind);
            var installed = await api.FindAsync($"apis/apiextensions.k8s.io/v1/customresourcedefinitions/{name}", CancellationToken.None);
            if (installed is null)
            {
                problems.Add(Finding.Fail(check, $"{name} is not installed. Install or upgrade the chart."));
            }
            else if (SchemaCheck.MissingFields(kind, installed) is [_, ..] missing)
            {
                problems.Add(Finding.Warn(check, $"{name} is older than this rein, and lacks {string.Join(", ", missing)}."));
            }
        }

        return OrElse(problems, Finding.Ok(check, "All are installed and current."));
    }

    private async Task<List<Finding>> OperatorAsync(string check)
    {
        var deployments = await ListAsync(new WatchTarget("apis/apps/v1/deployments", OperatorSettings.Name));
        var findings = deployments.Select(deployment =>
        {
            var (ready, wanted) = ((int?)deployment["status"]?["readyReplicas"] ?? 0, (int?)deployment["spec"]?["replicas"] ?? 1);
            var detail = $"{ready} of {wanted} replicas are ready in namespace {ObjectMeta.Of(deployment).Namespace}.";
            return ready == 0 ? Finding.Fail(check, $"{detail} No block reaches a pod until one is.")
                : ready < wanted ? Finding.Warn(check, detail) : Finding.Ok(check, detail);
        });
        return OrElse(findings, Finding.Fail(check, $"There is no Deployment {OperatorSettings.Name}. Install the chart."));
    }

    private async Task<List<Finding>> WebhooksAsync(string check)
    {
        var problems = new List<Finding>();
        foreach (var kind in new[] { "mutatingwebhookconfigurations", "validatingwebhookconfigurations" })
        {
            var configuration = await api.FindAsync($"apis/admissionregistration.k8s.io/v1/{kind}/{OperatorSettings.Name}", CancellationToken.None);
            if (configuration is null)
            {
                problems.Add(Finding.Fail(check, $"{kind}/{OperatorSettings.Name} is missing. Run helm upgrade."));
            }
            else if (configuration.Items("webhooks").Any(webhook => webhook["clientConfig"]?["caBundle"] is null))
            {
                problems.Add(Finding.Fail(check, $"{kind}/{OperatorSettings.Name} has no caBundle. The operator fills it in, so see its log."));
            }
        }

        return OrElse(problems, Finding.Ok(check, "They are registered, with the operator's CA."));
    }

    private async Task<List<Finding>> PodsAsync(string check)
    {
        var pods = await ListAsync(new WatchTarget(ns.Length > 0 ? $"api/v1/namespaces/{ns}/pods" : "api/v1/pods"));
        var running = pods.Select(PodInfo.From).Where(pod => !pod.IsOver).ToList();
        var governed = await GovernedNamespacesAsync();
        var problems = running.Select(pod => pod switch
        {
            { AdmittedAgent: null, AnnotatedAgent: { } agent } =>
                Finding.Fail(check, $"{pod.Key} is annotated as agent '{agent}' but has no sidecar, so it is not governed. Recreate it."),
            { AdmittedAgent: null } when governed.Contains(pod.Key.Namespace) =>
                Finding.Fail(check, $"{pod.Key} is in a governed namespace but has no sidecar. Recreate it."),
            { IsBypassable: true } => Finding.Warn(check, $"{pod.Key} uses proxy capture, so its traffic can go around Rein."),
            _ => null,
        });
        var count = running.Count(pod => pod.AdmittedAgent is not null);
        return OrElse(problems.OfType<Finding>(), Finding.Ok(check, $"Every pod that should have a sidecar has one ({count} in all)."));
    }

    /// <summary>A user who is limited to one namespace may not list them, and still gets the check of annotations.</summary>
    private async Task<HashSet<string>> GovernedNamespacesAsync()
    {
        try
        {
            var namespaces = await ListAsync(new WatchTarget("api/v1/namespaces"));
            return [.. namespaces.Where(each => each.Label(PodNames.GovernedLabel) == "true").Select(each => ObjectMeta.Of(each).Name)];
        }
        catch (HttpRequestException error) when (error.StatusCode == HttpStatusCode.Forbidden)
        {
            return [];
        }
    }

    private async Task<List<Finding>> ResourcesAsync(string check)
    {
        var problems = new List<Finding>();
        foreach (var kind in ResourceKind.All.Where(kind => kind.Namespaced || ns.Length == 0))
        {
            // The check of pods has said which pods are bypassable.
            problems.AddRange(
                from resource in await ListAsync(new WatchTarget(kind.PathIn(ns)))
                from condition in resource["status"].Items("conditions")
                where (string?)condition["status"] == "False" && (string?)condition["reason"] != Conditions.Bypassable
                select Finding.Fail(check, $"{kind} {ObjectMeta.Of(resource).Key} is not {condition["type"]}: {condition["message"]}"));
        }

        return OrElse(problems, Finding.Ok(check, "No Agent, Policy or Credential reports a problem."));
    }

    private async Task<List<JsonNode>> ListAsync(WatchTarget collection)
    {
        var items = new List<JsonNode>();
        var next = "";
        do
        {
            var page = await api.GetAsync(collection.With($"limit={PageSize}&continue={Uri.EscapeDataString(next)}"), CancellationToken.None);
            items.AddRange(page.Items("items"));
            next = (string?)page["metadata"]?["continue"] ?? "";
        }
        while (next.Length > 0);
        return items;
    }
}
