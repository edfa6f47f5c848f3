using System.Net.NetworkInformation;

namespace Rein.Harness.Overhead;

/// <summary>Measures the published sidecar beside its peers. <c>tests/bench</c> installs them and runs this from the repository's root.</summary>
internal static class SidecarBenchmark
{
    public static async Task<int> RunAsync(string installed, string[] names)
    {
        if (NetworkInterface.GetAllNetworkInterfaces().Any(network => network.Name != "lo" && network.OperationalStatus == OperationalStatus.Up))
        {
            await Console.Error.WriteLineAsync("Portkey and the mocks listen on every interface. Run tests/bench, which isolates them.");
            return 2;
        }

        Cores.PinThisProcess();
        var report = new Report();
        using var workspace = new Workspace(installed);
        var (peers, wrk) = (new Peers(workspace), new Wrk(workspace, report));
        using var upstream = await peers.StartUpstreamAsync();
        await using var reading = new ReadingUpstream();
        await reading.StartAsync();
        await using var sidecars = await Sidecars.StartOperatorAsync(workspace, report);

        var speed = new SpeedSections(peers, sidecars, wrk, report);
        var footprint = new FootprintSections(sidecars, reading, wrk, report);
        var downloads = new DownloadSections(workspace, peers, sidecars, report);
        var sections = new Dictionary<string, Func<Task>>
        {
            ["throughput"] = speed.ThroughputAsync,
            ["release"] = speed.BesideReleaseAsync,
            ["latency"] = speed.LatencyAsync,
            ["tls"] = speed.TlsAsync,
            ["large"] = speed.LargeAsync,
            ["turns"] = () => new TurnSection(peers, sidecars, report).RunAsync(),
            ["download"] = downloads.LargeFileAsync,
            ["npm"] = downloads.PackagesAsync,
            ["stream"] = new StreamSection(peers, sidecars, reading, report).RunAsync,
            ["memory"] = footprint.MemoryAsync,
            ["soak"] = footprint.SoakAsync,
            ["start"] = footprint.StartAsync,
            ["burst"] = footprint.BurstAsync,
        };
        if (names.Except(sections.Keys).FirstOrDefault() is { } unknown)
        {
            await Console.Error.WriteLineAsync($"There is no section '{unknown}'. Use {string.Join(", ", sections.Keys)}.");
            return 2;
        }

        // The operator is compiled as it runs, and until then its ledger is slow.
        var warmUp = new Load(Upstream.Plain, Calls.Small(), Connections: 1, Seconds: 4);
        await sidecars.WithAsync(Sidecars.Governed, sidecar => wrk.RunAsync(sidecar, warmUp));
        foreach (var name in names)
        {
            await Console.Error.WriteLineAsync($"--- {name}");
            await sections[name]();
        }

        Console.WriteLine(report);
        return report.IsValid ? 0 : 1;
    }
}
