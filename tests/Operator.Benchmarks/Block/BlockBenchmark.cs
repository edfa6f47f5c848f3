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
        Report.Header();
        await using (var stage = new Stage(api, Errand.None))
        {
            await stage.StartAsync(deadline.Token);
            await using var verdicts = api.WatchAsync(stage.LogPath, deadline.Token).GetAsyncEnumerator();
            var rounds = await TimeAsync(stage, verdicts, watcher, WarmUpRounds + (isTurn ? Rounds / 2 : Rounds), deadline.Token);
            Report.Progress($"The first block took {rounds[0].Answered:F1} ms, and the bare watch {rounds[0].Watched:F1} ms");
            Print("Block: API write sent to first refused request", rounds[WarmUpRounds..]);
        }

        if (!isTurn)
        {
            await TimeUnderLoadAsync(api, watcher, deadline.Token);
            await TimeFailoverAsync(api, deadline.Token);
        }
    }

    public static KubeApi Connect(string kubeconfig) => new(KubernetesClientConfiguration.BuildConfigFromConfigFile(new FileInfo(kubeconfig)));

    private static async Task TimeUnderLoadAsync(KubeApi api, KubeApi watcher, CancellationToken cancellationToken)
    {
        foreach (var (errand, name) in new[] { (Errand.Download, "a download"), (Errand.LargeBody, "4 MB bodies") })
        {
            await using var stage = new Stage(api, errand);
            await stage.StartAsync(cancellationToken);
            await using var verdicts = api.WatchAsync(stage.LogPath, cancellationToken).GetAsyncEnumerator(cancellationToken);
            Print($"Block, while the sidecar carries {name}", await TimeAsync(stage, verdicts, watcher, Rounds / 2, cancellationToken));
        }
    }

    private static async Task TimeFailoverAsync(KubeApi api, CancellationToken cancellationToken)
    {
        await using var stage = new Stage(api, Errand.None);
        await stage.StartAsync(cancellationToken);
        await using var verdicts = api.WatchAsync(stage.LogPath, cancellationToken).GetAsyncEnumerator(cancellationToken);
        await AnsweredAsync(verdicts, "allowed");
        await new FailoverBenchmark(api, cancellationToken).RunAsync(async blocked =>
        {
            await stage.SetBlockedAsync(blocked, cancellationToken);
            return await AnsweredAsync(verdicts, blocked ? "agent_blocked" : "allowed");
        });
    }

    private static async Task<List<(double Watched, double Answered)>> TimeAsync(
        Stage stage,
        IAsyncEnumerator<JsonNode> verdicts,
        KubeApi watcher,
        int count,
        CancellationToken cancellationToken)
    {
        var watchPath = $"{ResourceKind.Agent.PathIn(stage.Agent.Namespace)}?watch=true&resourceVersion=0";
        await using var events = watcher.WatchAsync(watchPath, cancellationToken).GetAsyncEnumerator(cancellationToken);
        await SeenAsync(events, blocked: false);
        await AnsweredAsync(verdicts, "allowed");

        async Task<(double Watched, double Answered)> FlipAsync(bool blocked)
        {
            var seen = SeenAsync(events, blocked);
            await Task.Delay(Rest, cancellationToken);
            var sent = DateTime.UtcNow;
            await stage.SetBlockedAsync(blocked, cancellationToken);
            var watched = await seen;
            var answered = await AnsweredAsync(verdicts, blocked ? "agent_blocked" : "allowed");
            return ((watched - sent).TotalMilliseconds, (answered - sent).TotalMilliseconds);
        }

        Report.Progress($"Blocking and unblocking {count} times");
        var rounds = new List<(double Watched, double Answered)>();
        while (rounds.Count < count)
        {
            rounds.Add(await FlipAsync(blocked: true));
            await FlipAsync(blocked: false);
        }

        return rounds;
    }

    private static void Print(string measure, List<(double Watched, double Answered)> rounds)
    {
        var refused = rounds.ConvertAll(round => round.Answered);
        var watched = rounds.Select(round => round.Watched).Median();
        var above = refused.Median() - watched;
        Report.Row(
            measure,
            $"{refused.Median():F1} ms (95th percentile {refused.Percentile(95):F1}), which is {above:F1} ms above a bare watch's {watched:F1} ms");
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
