using System.Diagnostics;

namespace Rein.Operator.Benchmarks.Scale;

/// <summary>Blocks and reconnections in a large fleet.</summary>
internal static class ScaleBenchmark
{
    private const int SingleRounds = 200;
    private const int ClusterRounds = 9;

    private static readonly Fleet Small = new(10);

    public static async Task RunAsync(Fleet fleet)
    {
        double amongFew;
        using (var few = await StartAsync(Small))
        {
            amongFew = await MedianBlockOfOneAsync(few);
        }

        using var rig = await StartAsync(fleet);
        Report.Header();
        await BlockOneAsync(rig, amongFew);
        await BlockAllAsync(rig);
        await ReconnectAsync(rig);
    }

    private static async Task<Rig> StartAsync(Fleet fleet)
    {
        Report.Progress($"Connecting {fleet.Streams} simulated sidecars");
        var rig = new Rig(fleet);
        await rig.StartOperatorAsync();
        await rig.ConnectCrowdAsync();
        await Rig.SettleAsync();
        return rig;
    }

    /// <summary>As many rounds again come first, so that both operators are timed with optimised code.</summary>
    private static async Task<double> MedianBlockOfOneAsync(Rig rig)
    {
        var rounds = new List<double>();
        while (rounds.Count < 2 * SingleRounds)
        {
            rounds.Add(await rig.BlockOneAsync(rest: TimeSpan.FromMilliseconds(10)));
        }

        return rounds[SingleRounds..].Median();
    }

    private static async Task BlockOneAsync(Rig rig, double amongFew)
    {
        var before = await rig.CrowdTotalsAsync();
        var amongMany = await MedianBlockOfOneAsync(rig);
        await Rig.SettleAsync();
        var stray = (await rig.CrowdTotalsAsync()).Messages - before.Messages;
        Report.Row(
            $"One Agent blocked among {rig.Fleet.Size:N0}",
            $"{amongMany:F2} ms, and {amongFew:F2} ms among {Small.Size}; {stray} messages to other streams");
    }

    private static async Task BlockAllAsync(Rig rig)
    {
        var rounds = new List<double>();
        while (rounds.Count < ClusterRounds)
        {
            var (operatorTime, crowdTime) = (rig.Operator.ProcessorTime, rig.Crowd.ProcessorTime);
            rounds.Add(await rig.BlockAllAsync(rest: TimeSpan.FromMilliseconds(500)));
            Report.Progress($"Blocked in {rounds[^1]:F0} ms. With its lifting, {ProcessorUse(rig, operatorTime, crowdTime)}");
        }

        Report.Row(
            $"Cluster-wide block to the last ACK, {rig.Fleet.Streams:N0} streams",
            $"{rounds.Median():F0} ms (the first {rounds[0]:F0}, the slowest {rounds.Max():F0})");

        var memory = rig.Operator.PeakResidentMegabytes;
        Report.Row("The operator's resident memory, at its peak", $"{memory:F0} MB");
    }

    private static async Task ReconnectAsync(Rig rig)
    {
        await rig.StartOperatorAsync();
        var (operatorTime, crowdTime) = (rig.Operator.ProcessorTime, rig.Crowd.ProcessorTime);

        var reconnecting = TimeCrowdAsync(rig);
        var blocks = new List<double>();
        do
        {
            blocks.Add(await rig.BlockOneAsync(rest: TimeSpan.FromMilliseconds(50)));
        }
        while (!reconnecting.IsCompleted);

        var seconds = await reconnecting;
        Report.Progress($"While they reconnected, {ProcessorUse(rig, operatorTime, crowdTime)}");
        Report.Row(
            $"{rig.Fleet.Streams:N0} sidecars reconnecting to a new operator, all at once",
            seconds is null ? $"not all served in {Child.Patience.TotalSeconds} s" : $"all served in {seconds:F1} s");
        Report.Row(
            "One Agent blocked meanwhile",
            $"{blocks.Median():F0} ms (the slowest of {blocks.Count} took {blocks.Max():F0})");
    }

    /// <summary>In seconds. Null if they took too long to wait for.</summary>
    private static async Task<double?> TimeCrowdAsync(Rig rig)
    {
        var started = Stopwatch.GetTimestamp();
        try
        {
            var before = await rig.CrowdTotalsAsync();
            var after = await rig.ConnectCrowdAsync();
            Report.Progress($"The sidecars retried {after.Retries - before.Retries} times");
            return Stopwatch.GetElapsedTime(started).TotalSeconds;
        }
        catch (TimeoutException)
        {
            return null;
        }
    }

    private static string ProcessorUse(Rig rig, TimeSpan operatorBefore, TimeSpan crowdBefore) =>
        $"the operator used {(rig.Operator.ProcessorTime - operatorBefore).TotalMilliseconds:F0} ms of processor time, "
        + $"and the sidecars {(rig.Crowd.ProcessorTime - crowdBefore).TotalMilliseconds:F0} ms";
}
