using System.Diagnostics;

namespace Rein.Operator.Benchmarks.Block;

/// <summary>The resident memory of the operator and of idle sidecars in a cluster. Its processes must be visible from this machine.</summary>
internal static class FootprintBenchmark
{
    private static readonly TimeSpan Rest = TimeSpan.FromSeconds(45);

    public static async Task RunAsync(string kubeconfig)
    {
        using var api = BlockBenchmark.Connect(kubeconfig);
        Stage[] stages = [new(api, Errand.Sleep), new(api, Errand.Sleep), new(api, Errand.Sleep)];
        await Task.WhenAll(stages.Select(stage => stage.StartAsync(CancellationToken.None)));
        await Task.Delay(Rest);

        Report.Header();
        Report.Row($"The operator, with {stages.Length} agents", $"{MegabytesOf("/app/rein-operator.dll").Single():F1} MB");
        Report.Row("An idle sidecar, with secrets and a command pack", $"{MegabytesOf("/app/rein-sidecar").Median():F1} MB");
        foreach (var stage in stages)
        {
            await stage.DisposeAsync();
        }
    }

    private static IEnumerable<double> MegabytesOf(string program) => Process.GetProcesses()
        .Where(process => process.ProcessName is "dotnet" or "rein-sidecar" && File.ReadAllText($"/proc/{process.Id}/cmdline").Contains(program))
        .Select(process => process.WorkingSet64 / (double)(1 << 20));
}
