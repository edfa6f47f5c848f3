using System.Diagnostics;
using System.Text.Json.Nodes;
using k8s;
using Microsoft.Extensions.Logging.Abstractions;
using Rein.Common.Pods;
using Rein.Operator.Benchmarks.Block;
using Rein.Operator.Kube;
using Rein.Operator.Pods;

namespace Rein.Operator.Benchmarks.Start;

/// <summary>Times a pod from its creation until it is ready, with and without Rein in turns, under the release that is installed.</summary>
internal static class StartBenchmark
{
    private const int Rounds = 25;

    public static async Task RunAsync(string kubeconfig)
    {
        using var api = new KubeApi(KubernetesClientConfiguration.BuildConfigFromConfigFile(kubeconfig));
        var ns = $"bench-{Guid.NewGuid().ToString()[..8]}";
        await api.CreateAsync("api/v1/namespaces", Stage.Core("Namespace", ns), CancellationToken.None);
        try
        {
            while (await api.FindAsync($"api/v1/namespaces/{ns}/serviceaccounts/default", CancellationToken.None) is null)
            {
                await Task.Delay(100);
            }

            await MeasureAsync(api, $"api/v1/namespaces/{ns}/pods");
        }
        finally
        {
            await api.DeleteAsync($"api/v1/namespaces/{ns}", CancellationToken.None);
        }
    }

    private static async Task MeasureAsync(KubeApi api, string pods)
    {
        var sample = await api.CreateAsync($"{pods}?dryRun=All", Pod("sample", isAgent: true), CancellationToken.None);
        var usesCni = sample.Sidecar() is null
            ? throw new InvalidOperationException("The pod got no sidecar. Install Rein in rein-system first.")
            : sample.Annotation(CniContract.UidAnnotation) is not null;

        List<double> bare = [], governed = [];
        for (var round = 0; round < Rounds; round++)
        {
            // The kubelet looks at its containers once a second. Starts are spread evenly over that second, the same for both kinds.
            var offset = TimeSpan.FromSeconds((double)round / Rounds);
            bare.Add(await TimeAsync(api, pods, Pod($"bare-{round}", isAgent: false), offset));
            governed.Add(await TimeAsync(api, pods, Pod($"agent-{round}", isAgent: true), offset));
            Report.Progress($"Round {round + 1} of {Rounds}: {bare[^1]:0.00} s without Rein, {governed[^1]:0.00} s with it");
        }

        var added = governed.Median() - bare.Median();
        var figure = $"{added:0.00} s: {governed.Median():0.00} against {bare.Median():0.00} (at worst {governed.Max():0.00} and {bare.Max():0.00})";
        Report.Header();
        Report.Row($"Added to a pod's start, with the {(usesCni ? "CNI plugin" : "init container")}", figure);
        Report.Row("Added in the median round", $"{governed.Zip(bare, (with, without) => with - without).Median():0.00} s");
    }

    /// <summary>A deletion ends just after one of the kubelet's looks, which the offset then counts from.</summary>
    private static async Task<double> TimeAsync(KubeApi api, string pods, JsonObject pod, TimeSpan offset)
    {
        var name = pod["metadata"]!.Name()!;
        TaskCompletionSource<long> ready = new(), gone = new();
        void OnChanges(IReadOnlyList<Change<JsonNode>> changes)
        {
            foreach (var change in changes.Where(change => change.After is null || Stage.IsReady(change.After)))
            {
                (change.After is null ? gone : ready).TrySetResult(Stopwatch.GetTimestamp());
            }
        }

        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        var target = new WatchTarget(pods, name);
        var informer = new Informer<JsonNode>(api, target, (json, _) => json, OnChanges, TimeProvider.System, NullLogger.Instance);
        _ = informer.RunAsync(deadline.Token);
        await Task.WhenAll(informer.Synced, Task.Delay(offset)).WaitAsync(deadline.Token);

        var started = Stopwatch.GetTimestamp();
        await api.CreateAsync(pods, pod, deadline.Token);
        var elapsed = Stopwatch.GetElapsedTime(started, await ready.Task.WaitAsync(deadline.Token));
        await api.DeleteAsync($"{pods}/{name}", deadline.Token);
        await gone.Task.WaitAsync(deadline.Token);
        await deadline.CancelAsync();
        return elapsed.TotalSeconds;
    }

    private static JsonObject Pod(string name, bool isAgent)
    {
        var container = new JsonObject
        {
            ["name"] = "app",
            ["image"] = "localhost/rein-workload:test",
            ["command"] = new JsonArray("sh", "-c", "trap exit TERM; sleep infinity & wait"),
        };
        var pod = Stage.Core("Pod", name);
        pod["metadata"]!["annotations"] = isAgent ? new JsonObject { [PodNames.AgentAnnotation] = "starter" } : null;
        pod["spec"] = new JsonObject { ["terminationGracePeriodSeconds"] = 1, ["containers"] = new JsonArray(container) };
        return pod;
    }
}
