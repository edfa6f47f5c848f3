using System.Text.Json.Nodes;
using Rein.Operator.Api;
using Rein.Operator.Kube;
using Rein.Operator.Pods;

namespace Rein.Operator.Benchmarks.Block;

/// <summary>What the pod does beside probing.</summary>
internal enum Errand
{
    None,
    Download,
    LargeBody,

    /// <summary>It does not even probe.</summary>
    Sleep,
}

/// <summary>A namespace of the benchmark's own, with one Agent whose pod runs <c>prober.py</c>.</summary>
internal sealed class Stage(KubeApi api, Errand errand) : IAsyncDisposable
{
    private const string Name = "prober";

    private const string Policy = """
        {
          "connectors": [
            {"name": "mock", "url": "http://127.0.0.1:8080", "protocol": "HTTP"},
            {"name": "model", "url": "http://127.0.0.1:8081", "protocol": "OpenAI"},
            {"name": "files", "url": "http://127.0.0.1:8082", "protocol": "HTTP"}
          ],
          "egress": {"allow": [{"connector": "mock"}, {"connector": "model"}, {"connector": "files"}]},
          "packs": [{"name": "secrets"}, {"name": "destructive-commands"}]
        }
        """;

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(250);

    public ObjectKey Agent { get; } = new($"bench-{Guid.NewGuid().ToString()[..8]}", Name);

    public string LogPath => $"{NamespacePath}/pods/{Name}/log?container=app&follow=true";

    private string NamespacePath => $"api/v1/namespaces/{Agent.Namespace}";

    public static bool IsReady(JsonNode pod) =>
        pod["status"].Items("conditions").Any(condition => (string?)condition["type"] == "Ready" && (string?)condition["status"] == "True");

    public async Task StartAsync(CancellationToken cancellationToken)
    {
        await api.CreateAsync("api/v1/namespaces", Core("Namespace", Agent.Namespace), cancellationToken);
        await CreateAsync(ResourceKind.Agent, new JsonObject { ["blocked"] = false }, cancellationToken);
        await CreateAsync(ResourceKind.Policy, JsonNode.Parse(Policy)!, cancellationToken);
        await WaitAsync("serviceaccounts/default", _ => true, cancellationToken);

        var pod = await api.CreateAsync($"{NamespacePath}/pods", Pod(), cancellationToken);
        if (pod.Sidecar() is null)
        {
            throw new InvalidOperationException("The pod got no sidecar. Install Rein in rein-system first.");
        }

        await WaitAsync($"pods/{Name}", IsReady, cancellationToken);
    }

    public Task SetBlockedAsync(bool blocked, CancellationToken cancellationToken) =>
        api.MergeAsync(ResourceKind.Agent.PathOf(Agent), new JsonObject { ["spec"] = new JsonObject { ["blocked"] = blocked } }, cancellationToken);

    public async ValueTask DisposeAsync()
    {
        await api.DeleteAsync($"{NamespacePath}/pods/{Name}", CancellationToken.None);
        await api.DeleteAsync(NamespacePath, CancellationToken.None);
    }

    public static JsonObject Core(string kind, string name) =>
        new() { ["apiVersion"] = "v1", ["kind"] = kind, ["metadata"] = new JsonObject { ["name"] = name } };

    private JsonObject Pod()
    {
        var container = new JsonObject
        {
            ["name"] = "app",
            ["image"] = "localhost/rein-workload:test",
            ["command"] = new JsonArray("python3", "-c", Embedded.Text("prober"), errand.ToString()),
        };
        var pod = Core("Pod", Name);
        pod["metadata"]!["annotations"] = new JsonObject { [PodNames.AgentAnnotation] = Name };
        pod["spec"] = new JsonObject
        {
            ["automountServiceAccountToken"] = false,
            ["terminationGracePeriodSeconds"] = 1,
            ["containers"] = new JsonArray(container),
        };
        return pod;
    }

    private Task<JsonNode> CreateAsync(ResourceKind kind, JsonNode spec, CancellationToken cancellationToken) =>
        api.CreateAsync(kind.PathIn(Agent.Namespace), kind.Manifest(Agent, spec), cancellationToken);

    private async Task WaitAsync(string path, Func<JsonNode, bool> holds, CancellationToken cancellationToken)
    {
        Report.Progress($"Waiting for {path} in {Agent.Namespace}");
        while (await api.FindAsync($"{NamespacePath}/{path}", cancellationToken) is not { } found || !holds(found))
        {
            await Task.Delay(Poll, cancellationToken);
        }
    }
}
