using System.Globalization;
using Rein.Harness.Overhead;
using Rein.Operator.Credentials.Storage;
using Rein.Operator.Hosting.Standalone;
using Rein.Operator.Ledger;

namespace Rein.Harness;

/// <summary>What tests and benchmarks need in a process of its own.</summary>
internal static class Program
{
    public static async Task<int> Main(string[] args)
    {
        switch (args)
        {
            case ["operator", var port, var token, var manifests, var state, .. var postgres]:
                await RunOperatorAsync(int.Parse(port, CultureInfo.InvariantCulture), token, manifests, state, postgres.SingleOrDefault());
                return 0;

            case ["ledger", .. var count]:
                await LedgerBenchmark.RunAsync(int.Parse(count.SingleOrDefault("5000000"), CultureInfo.InvariantCulture));
                return 0;

            case ["run", var rein]:
                await RunBenchmark.RunAsync(rein);
                return 0;

            case ["sidecar", var installed, .. var sections]:
                return await SidecarBenchmark.RunAsync(installed, sections);

            default:
                await Console.Error.WriteLineAsync(
                    "usage: ledger [RECORDS] | run REIN | sidecar FOLDER SECTION... | operator PORT TOKEN MANIFESTS STATE [POSTGRES]");
                return 2;
        }
    }

    /// <summary>An operator with no sidecar in its process, so that it can be killed while its sidecars run on.</summary>
    private static async Task RunOperatorAsync(int port, string token, string manifests, string state, string? postgres)
    {
        await using var hosted = await StandaloneOperator.StartAsync(new StandaloneOptions
        {
            ManifestPath = manifests,
            StateDirectory = state,
            Grants = new SealedFiles(Path.Combine(state, "grants"), Path.Combine(state, "grants.key")),
            Xds = (port, token),
            Ledger = new LedgerOptions { Postgres = postgres },
            Report = Console.Error.WriteLine,
            ConfigureLogging = _ => { },
        });
        Console.WriteLine($"listening on {hosted.XdsAddress}");
        await Task.Delay(Timeout.Infinite);
    }
}
