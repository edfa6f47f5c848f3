using System.Diagnostics;

namespace Rein.Harness.Overhead;

/// <summary>The governed sidecar's resident memory, and its time to start.</summary>
internal sealed class FootprintSections(Sidecars sidecars, ReadingUpstream upstream, Wrk wrk, Report report)
{
    private const int Streams = 1000;
    private const int Requests = 1_000_000;
    private const int Starts = 9;

    /// <summary>What the runtime takes of the chart's memory limit.</summary>
    private const long PodHeapBytes = 384 << 20;

    public async Task MemoryAsync()
    {
        var idle = await sidecars.WithAsync(Sidecars.Governed, IdleAsync);
        report.Add("Resident memory, idle", $"{idle:N1} MB");

        report.Add("Resident memory, idle, with secrets and a command pack", $"{await sidecars.WithAsync(Sidecars.Coding, IdleAsync):N1} MB");

        var small = await PeakAsync(new Load(Upstream.Tls, Calls.Small(), Connections: 32, Seconds: 4));
        report.Add("Peak memory, 1 KB calls on 32 TLS connections", $"{small:N1} MB");

        var large = await PeakAsync(new Load(Upstream.Reading, Calls.Conversation(400_000), Connections: 1, Seconds: 3));
        report.Add("Peak memory, 400 KB conversations on one connection", $"{large:N1} MB");

        var (streaming, afterwards) = await sidecars.WithAsync(Sidecars.Governed, async sidecar =>
        {
            var peak = await HoldStreamsAsync(sidecar);
            await Task.Delay(TimeSpan.FromMinutes(1));
            return (peak, sidecar.Process!.ResidentMegabytes);
        });
        report.Add($"Peak memory, {Streams:N0} open streams", $"{streaming:N1} MB");
        report.Add("Resident memory a minute after they have closed", $"{afterwards:N1} MB");
    }

    public async Task SoakAsync()
    {
        var load = new Load(Upstream.Plain, Calls.Small(), Connections: 32, Seconds: 5);
        var (readings, peak) = await sidecars.WithAsync(Sidecars.Governed, async sidecar =>
        {
            var readings = new List<double>();
            while (sidecar.Answered < Requests && report.IsValid)
            {
                await wrk.RunAsync(sidecar, load);
                readings.Add(sidecar.Process!.ResidentMegabytes);
                await Console.Error.WriteLineAsync($"{readings[^1]:N1} MB after {sidecar.Answered:N0} calls");
            }

            return (readings, sidecar.Process!.PeakMegabytes);
        });

        if (report.IsValid)
        {
            var quarter = Math.Max(1, readings.Count / 4);
            var (early, late) = (readings[..quarter].Percentile(50), readings[^quarter..].Percentile(50));
            var figure = $"{early:N1} MB in the first quarter, {late:N1} MB in the last, {peak:N1} MB at the peak";
            report.Add("Resident memory over a million requests", figure);
        }
    }

    /// <summary>More large calls than its heap has room for. It may refuse some, and must not end.</summary>
    public async Task BurstAsync()
    {
        (string Name, string Body)[] bodies =
        [
            ("4 MB conversations", Calls.Conversation(4_000_000)),
            ("one 12 MB text", Calls.OneText(12_000_000)),
            ("6 MB of token ids", Calls.TokenIds(6_000_000)),
        ];
        foreach (var (name, body) in bodies)
        {
            using var sidecar = await sidecars.StartAsync(Sidecars.Governed, heapLimit: PodHeapBytes);
            var (answered, refused) = await wrk.OverloadAsync(sidecar, new Load(Upstream.Reading, body, Connections: 6, Seconds: 6));
            var peak = sidecar.Process!.HasExited ? "and then it ended" : $"{sidecar.Process.PeakMegabytes:N0} MB at the peak";
            report.Add($"A burst of {name}", $"{answered:N0} answered, {refused:N0} refused, {peak}");
        }
    }

    public async Task StartAsync()
    {
        var times = new List<double>();
        while (times.Count < Starts)
        {
            var started = Stopwatch.GetTimestamp();
            using var sidecar = await sidecars.StartAsync(Sidecars.Governed);
            times.Add(Stopwatch.GetElapsedTime(started).TotalMilliseconds);
        }

        report.Add("Start to ready", $"{times.Percentile(50):N0} ms");
    }

    private static async Task<double> IdleAsync(Subject sidecar)
    {
        await Task.Delay(TimeSpan.FromSeconds(3));
        return sidecar.Process!.ResidentMegabytes;
    }

    private Task<double> PeakAsync(Load load) => sidecars.WithAsync(Sidecars.Governed, async sidecar =>
    {
        await wrk.RunAsync(sidecar, load);
        return sidecar.Process!.PeakMegabytes;
    });

    private async Task<double> HoldStreamsAsync(Subject sidecar)
    {
        var calls = new List<StreamedCall>();
        while (calls.Count < Streams)
        {
            calls.Add(await StreamedCall.OpenAsync(sidecar, upstream));
        }

        for (var round = 0; round < 20; round++)
        {
            await Task.WhenAll(calls.Select(call => call.RelayMsAsync($"word{round} ")));
        }

        await Task.WhenAll(calls.Select(call => call.EndAsync()));
        calls.ForEach(call => call.Dispose());
        return sidecar.Process!.PeakMegabytes;
    }
}
