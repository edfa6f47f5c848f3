namespace Rein.Harness.Overhead;

/// <summary>Throughput and latency. Subjects take turns in each round, so that a slow spell of the machine falls on all of them.</summary>
internal sealed class SpeedSections(Peers peers, Sidecars sidecars, Wrk wrk, Report report)
{
    private const int Rounds = 7;
    private const int PairedRounds = 19;
    private const string ChartPath = "docs/images/throughput.svg";

    public async Task ThroughputAsync()
    {
        var load = new Load(Upstream.Plain, Calls.Small(), Connections: 32, Seconds: 3);
        using var nginx = await peers.StartNginxAsync();
        using var yarp = await peers.StartYarpAsync();
        using var portkey = await peers.StartPortkeyAsync();
        using var mitmproxy = await peers.StartMitmproxyAsync();
        using var liteLlm = await peers.StartLiteLlmAsync();

        // Node compiles as it runs, and on one core that takes a while.
        await wrk.RunAsync(portkey, load with { Seconds = 30 });
        var samples = await TakeTurnsAsync(
            () => wrk.RunAsync(nginx, load),
            () => wrk.RunAsync(yarp, load),
            () => RunSidecarAsync(Sidecars.EgressOnly, load),
            () => RunSidecarAsync(Sidecars.Governed, load),
            () => wrk.RunAsync(portkey, load),
            () => wrk.RunAsync(mitmproxy, load),
            () => wrk.RunAsync(liteLlm, load));

        var (limit, bare, egress, governed, gateway) = (samples[0], samples[1], samples[2], samples[3], samples[4]);
        report.Add("nginx, 1 KB", Describe(limit));
        report.Add($"{yarp.Name}, 1 KB", $"{Describe(bare)}: {bare.Rate / limit.Rate:N2} of nginx");
        report.Add("Portkey, 1 KB", Describe(gateway));
        report.Add("mitmproxy, 1 KB", Describe(samples[5]));
        report.Add("LiteLLM, 1 KB", Describe(samples[6]));
        AddShare("Egress rules and audit only, 1 KB", egress, limit);
        AddShare("Governed, 1 KB", governed, limit);
        report.Add("Governed, beside the others", $"{governed.Rate / bare.Rate:N2} of YARP's rate, {governed.Rate / gateway.Rate:N1} times Portkey's");

        if (report.IsValid)
        {
            string[] names = [nginx.Name, yarp.Name, "Rein, egress rules and audit", "Rein, governed", portkey.Name, mitmproxy.Name, liteLlm.Name];
            var bars = names.Zip(samples, (name, sample) => (name, sample.Rate)).ToList();
            await File.WriteAllTextAsync(ChartPath, Chart.Draw("Requests a second on one core: 1 KB chat calls, 32 connections", bars));
        }
    }

    /// <summary>The machine drifts by more than the difference, so each short round is compared with its own neighbour.</summary>
    public async Task BesideReleaseAsync()
    {
        var load = new Load(Upstream.Plain, Calls.Small(), Connections: 32, Seconds: 1);
        foreach (var agent in (string[])[Sidecars.EgressOnly, Sidecars.Governed])
        {
            var pairs = new List<(Sample Released, Sample Current)>();
            while (pairs.Count < PairedRounds)
            {
                pairs.Add((await RunSidecarAsync(agent, load, Sidecars.Released), await RunSidecarAsync(agent, load)));
            }

            var share = pairs.Select(pair => pair.Current.Rate / pair.Released.Rate).Percentile(50);
            var (released, current) = (Sample.Median(pairs.ConvertAll(pair => pair.Released)), Sample.Median(pairs.ConvertAll(pair => pair.Current)));
            report.Add($"The last release, {agent}", Describe(released));
            report.Add($"This commit, {agent}", $"{Describe(current)}: {share:N2} of the release");
        }
    }

    public async Task TlsAsync()
    {
        var load = new Load(Upstream.Tls, Calls.Small(), Connections: 32, Seconds: 3);
        using var nginx = await peers.StartNginxAsync();
        var samples = await TakeTurnsAsync(() => wrk.RunAsync(nginx, load), () => RunSidecarAsync(Sidecars.Governed, load));
        report.Add("nginx, TLS on both sides", Describe(samples[0]));
        AddShare("Governed, TLS on both sides", samples[1], samples[0]);
    }

    public async Task LatencyAsync()
    {
        var load = new Load(Upstream.Plain, Calls.Small(), Connections: 1, Seconds: 1);
        using var yarp = await peers.StartYarpAsync();
        var (nginx, governed, bare) = await AddedMsAsync(load, yarp);

        string Beside(double added) => $"{added * 1000:N0} µs, {added / nginx:N1} times nginx's {nginx * 1000:N0} µs";
        report.Add($"{yarp.Name}, added median latency", Beside(bare[0]));
        report.Add("Governed, added median latency on one connection", Beside(governed));
    }

    public async Task LargeAsync()
    {
        var load = new Load(Upstream.Reading, Calls.Conversation(400_000), Connections: 1, Seconds: 1);
        await wrk.RunAsync(Subject.Direct, load with { Seconds = 2 });
        var large = await AddedMsAsync(load);
        var huge = await AddedMsAsync(load with { Body = Calls.Conversation(4_000_000) });

        var growth = huge.Governed / large.Governed;
        report.Add("Governed, added to a 400 KB conversation", $"{large.Governed:N2} ms (nginx: {large.Nginx:N2})");
        report.Add("Governed, added to 4 MB", $"{huge.Governed:N1} ms (nginx: {huge.Nginx:N1}), {growth:N1} times as much");
    }

    private static string Describe(Sample sample) => $"{sample.Rate:N0} a second, {sample.CpuMicroseconds:N0} µs of CPU each";

    private static async Task<Sample[]> TakeTurnsAsync(params Func<Task<Sample>>[] runs)
    {
        var samples = Array.ConvertAll(runs, _ => new List<Sample>());
        for (var round = 0; round < Rounds; round++)
        {
            foreach (var (index, run) in runs.Index())
            {
                samples[index].Add(await run());
            }
        }

        return Array.ConvertAll(samples, Sample.Median);
    }

    private async Task<(double Nginx, double Governed, double[] Others)> AddedMsAsync(Load load, params Subject[] others)
    {
        using var nginx = await peers.StartNginxAsync();
        var samples = await TakeTurnsAsync(
        [
            () => wrk.RunAsync(Subject.Direct, load),
            () => wrk.RunAsync(nginx, load),
            () => RunSidecarAsync(Sidecars.Governed, load),
            .. others.Select(other => (Func<Task<Sample>>)(() => wrk.RunAsync(other, load))),
        ]);
        var added = Array.ConvertAll(samples, sample => sample.MedianMs - samples[0].MedianMs);
        return (added[1], added[2], added[3..]);
    }

    /// <summary>A warm-up is not counted towards a rate. In it a new sidecar reads the system's roots and takes its first lease.</summary>
    private Task<Sample> RunSidecarAsync(string agent, Load load, string build = Sidecars.Current)
    {
        async Task<Sample> MeasureAsync(Subject sidecar)
        {
            if (load.Connections > 1)
            {
                await wrk.RunAsync(sidecar, load with { Seconds = load.Upstream == Upstream.Tls ? 2 : 1 });
            }

            return await wrk.RunAsync(sidecar, load);
        }

        return sidecars.WithAsync(agent, MeasureAsync, build);
    }

    private void AddShare(string measure, Sample sidecar, Sample nginx) =>
        report.Add(measure, $"{Describe(sidecar)}: {sidecar.Rate / nginx.Rate:N2} of nginx");
}
