using System.Text.Json.Nodes;
using k8s;
using Rein.Operator.Api;
using Rein.Operator.Kube;

namespace Rein.Operator.Benchmarks.Block;

/// <summary>Times a block from the API write to the first refused request, and to a bare watch. The pod must share this machine's clock.</summary>
internal static class BlockBenchmark
{
    /// <summary>Until the operator's code for a block has been compiled with optimisations.</summary>
    private const int WarmUpRounds = 40;
    private const int Rounds = 100;
    private const double TargetMilliseconds = 5;

    /// <summary>Lets the status writes and Events of one change pass before the next.</summary>
    private static readonly TimeSpan Rest = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(12);

    /// <summary>A turn is one of several in a run, so it is shorter, and kills no leader.</summary>
    public static async Task RunAsync(string kubeconfig, bool isTurn)
    {
        using var deadline = new CancellationTokenSource(Patience);
        using var api = Connect(kubeconfig);
        if (await api.FindAsync(ResourceKind.Agent.PathIn(), deadline.Token) is null)
        {
            throw new InvalidOperationException("The cluster does not know Agents. Install Rein in rein-system first.");
        }

        using var watcher = Connect(kubeconfig);
        await using var stage = new Stage(api);
        await stage.StartAsync(deadline.Token);

        var watchPath = $"{ResourceKind.Agent.PathIn(stage.Agent.Namespace)}?watch=true&resourceVersion=0";
        await using var events = watcher.WatchAsync(watchPath, deadline.Token).GetAsyncEnumerator();
        await using var verdicts = api.WatchAsync(stage.LogPath, deadline.Token).GetAsyncEnumerator();
        await SeenAsync(events, blocked: false);
        await AnsweredAsync(verdicts, "allowed");

        async Task<(double Watched, double Answered)> FlipAsync(bool blocked)
        {
            var seen = SeenAsync(events, blocked);
            await Task.Delay(Rest, deadline.Token);
            var sent = DateTime.UtcNow;
            await stage.SetBlockedAsync(blocked, deadline.Token);
            var watched = await seen;
            var answered = await AnsweredAsync(verdicts, blocked ? "agent_blocked" : "allowed");
            return ((watched - sent).TotalMilliseconds, (answered - sent).TotalMilliseconds);
        }

        var total = WarmUpRounds + (isTurn ? Rounds / 2 : Rounds);
        Report.Progress($"Blocking and unblocking {total} times");
        var rounds = new List<(double Watched, double Answered)>();
        while (rounds.Count < total)
        {
            rounds.Add(await FlipAsync(blocked: true));
            await FlipAsync(blocked: false);
        }

        Report.Progress($"The first block took {rounds[0].Answered:F1} ms, and the bare watch {rounds[0].Watched:F1} ms");
        Print(rounds[WarmUpRounds..]);
        if (isTurn)
        {
            return;
        }

        await new FailoverBenchmark(api, deadline.Token).RunAsync(async blocked =>
        {
            await stage.SetBlockedAsync(blocked, deadline.Token);
            return await AnsweredAsync(verdicts, blocked ? "agent_blocked" : "allowed");
        });
    }

    private static KubeApi Connect(string kubeconfig) => new(KubernetesClientConfiguration.BuildConfigFromConfigFile(new FileInfo(kubeconfig)));

    private static void Print(List<(double Watched, double Answered)> rounds)
    {
        var refused = rounds.ConvertAll(round => round.Answered);
        var watched = rounds.Select(round => round.Watched).Median();
        var above = refused.Median() - watched;
        Report.Header();
        Report.Row(
            "Block: API write sent to first refused request",
            $"{refused.Median():F1} ms (95th percentile {refused.Percentile(95):F1}), which is {above:F1} ms above a bare watch's {watched:F1} ms",
            $"at most {TargetMilliseconds} ms above the watch",
            above <= TargetMilliseconds);
    }

    private static async Task<DateTime> SeenAsync(IAsyncEnumerator<JsonNode> events, bool blocked)
    {
        while (await events.MoveNextAsync())
        {
            var arrived = DateTime.UtcNow;
            if (((bool?)events.Current["object"]?["spec"]?["blocked"] == true) == blocked)
            {
                return arrived;
            }
        }

        throw new IOException("The API server ended the watch.");
    }

    private static async Task<DateTime> AnsweredAsync(IAsyncEnumerator<JsonNode> verdicts, string verdict)
    {
        while (await verdicts.MoveNextAsync())
        {
            if ((string?)verdicts.Current["verdict"] == verdict)
            {
                return DateTime.UnixEpoch.AddTicks((long)verdicts.Current["microseconds"]! * TimeSpan.TicksPerMicrosecond);
            }

            Report.Progress($"Waiting for {verdict}, the prober got {verdicts.Current["verdict"]}");
        }

        throw new IOException("The prober's log ended.");
    }
}
