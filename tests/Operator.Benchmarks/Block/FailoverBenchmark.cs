using System.Diagnostics;
using System.Text.Json.Nodes;
using Rein.Operator.Kube;
using Rein.Operator.Pods;

namespace Rein.Operator.Benchmarks.Block;

/// <summary>Kills the leader of two replicas while it has the sidecar's stream, blocks at once, and times the first refusal.</summary>
internal sealed class FailoverBenchmark(KubeApi api, CancellationToken cancellationToken)
{
    private const int Rounds = 7;
    private const string Scale = "apis/apps/v1/namespaces/rein-system/deployments/rein-operator/scale";
    private const string Pods = "api/v1/namespaces/rein-system/pods";

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(250);

    /// <summary>Longer than a sidecar waits between tries, and than a replica waits to take a free lease.</summary>
    private static readonly TimeSpan Rest = TimeSpan.FromSeconds(3);

    /// <param name="flip">Blocks or unblocks the agent, and gives the time of the first answer that shows it.</param>
    public async Task RunAsync(Func<bool, Task<DateTime>> flip)
    {
        var delays = new List<double>();
        while (delays.Count < Rounds)
        {
            // With one replica, that one leads and has the stream.
            var leader = (await ScaleAsync(1)).Single();
            await ScaleAsync(2);

            var killed = DateTime.UtcNow;
            await KillAsync(leader);
            delays.Add((await flip(true) - killed).TotalMilliseconds);
            Report.Progress($"A block landed {delays[^1]:F0} ms after the leader was killed");
            await flip(false);
            await api.DeleteAsync($"{Pods}/{(string?)leader["metadata"]!["name"]}", cancellationToken);
        }

        await ScaleAsync(1);
        Report.Row(
            "Leader killed, then a block: kill to first refused request",
            $"{delays.Median():F0} ms, and at worst {delays.Max():F0} ms in {Rounds} rounds");
    }

    private async Task KillAsync(JsonNode pod)
    {
        var id = ((string)pod["status"].Items("containerStatuses").Single()["containerID"]!).Split("://")[1];
        string[] arguments = ["node", "ctr", "--namespace", "k8s.io", "tasks", "kill", "--signal", "SIGKILL", id];
        using var kill = Process.Start("tests/cluster/testcluster", arguments);
        await kill.WaitForExitAsync(cancellationToken);
        if (kill.ExitCode != 0)
        {
            throw new InvalidOperationException("The leader could not be killed. This benchmark runs only on the cluster in tests/cluster.");
        }
    }

    private async Task<List<JsonObject>> ScaleAsync(int replicas)
    {
        await api.MergeAsync(Scale, new JsonObject { ["spec"] = new JsonObject { ["replicas"] = replicas } }, cancellationToken);
        while (true)
        {
            await Task.Delay(Poll, cancellationToken);
            var pods = (await api.GetAsync(Pods, cancellationToken)).Items("items").ToList();
            if (pods.Count == replicas && pods.All(pod => pod["metadata"]!["deletionTimestamp"] is null && Stage.IsReady(pod)))
            {
                await Task.Delay(Rest, cancellationToken);
                return pods;
            }
        }
    }
}
