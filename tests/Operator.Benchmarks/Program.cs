using System.Globalization;
using Rein.Operator.Benchmarks.Block;
using Rein.Operator.Benchmarks.Scale;
using Rein.Operator.Benchmarks.Start;

namespace Rein.Operator.Benchmarks;

/// <summary>Prints Markdown rows on standard output, and progress on standard error.</summary>
internal static class Program
{
    public static async Task<int> Main(string[] args)
    {
        switch (args)
        {
            case ["scale", .. var rest] when rest.Length <= 1 && rest.All(text => Count(text) > 0):
                await ScaleBenchmark.RunAsync(new Fleet(Count(rest.ElementAtOrDefault(0) ?? "1000")));
                return 0;

            case ["block" or "block-turn"] when Environment.GetEnvironmentVariable("KUBECONFIG") is { Length: > 0 } kubeconfig:
                await BlockBenchmark.RunAsync(kubeconfig, isTurn: args is ["block-turn"]);
                return 0;

            case ["footprint"] when Environment.GetEnvironmentVariable("KUBECONFIG") is { Length: > 0 } kubeconfig:
                await FootprintBenchmark.RunAsync(kubeconfig);
                return 0;

            case ["pod-start"] when Environment.GetEnvironmentVariable("KUBECONFIG") is { Length: > 0 } kubeconfig:
                await StartBenchmark.RunAsync(kubeconfig);
                return 0;

            case [OperatorProcess.Role, var agents]:
                await OperatorProcess.RunAsync(new Fleet(Count(agents)));
                return 0;

            case [CrowdProcess.Role, var agents]:
                await CrowdProcess.RunAsync(new Fleet(Count(agents)));
                return 0;

            default:
                Report.Progress("usage: scale [AGENTS] | block | block-turn | footprint | pod-start");
                Report.Progress("All but scale need KUBECONFIG: eval \"$(tests/cluster/testcluster env)\"");
                return 2;
        }
    }

    private static int Count(string text) => int.TryParse(text, CultureInfo.InvariantCulture, out var count) ? count : 0;
}
