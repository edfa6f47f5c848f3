using System.Diagnostics;
using Rein.Common.Files;

namespace Rein.Harness;

/// <summary>How long <c>rein run -- true</c> takes from start to exit, and what a sandbox adds.</summary>
internal static class RunBenchmark
{
    private const int Rounds = 21;

    private const string Manifests = """
        apiVersion: reinmesh.dev/v1alpha1
        kind: Policy
        metadata: {name: bench}
        spec:
          egress: {allow: [{connector: openai}]}
          packs: [{name: secrets}, {name: coding-agent}]
        ---
        apiVersion: reinmesh.dev/v1alpha1
        kind: Credential
        metadata: {name: bench}
        spec: {agents: [bench], connector: openai, source: {env: OPENAI_API_KEY}}
        """;

    /// <param name="rein">The published command.</param>
    public static async Task RunAsync(string rein)
    {
        using var folder = new TemporaryDirectory();
        var project = Directory.CreateDirectory(Path.Combine(folder.Path, "project")).FullName;
        await File.WriteAllTextAsync(Path.Combine(folder.Path, "policy.yaml"), Manifests);
        await TimeAsync("git", ["init", "--quiet"], project);
        Task<double> RunWithAsync(params string[] flags) =>
            TimeAsync(rein, ["run", "-f", "../policy.yaml", "--agent", "bench", "--state", "../state", .. flags, "--", "true"], project);

        // The first run makes the ledger.
        await RunWithAsync();
        List<(double Plain, double Sandboxed)> rounds = [];
        while (rounds.Count < Rounds)
        {
            rounds.Add((await RunWithAsync(), await RunWithAsync("--sandbox")));
        }

        Console.WriteLine("| `rein run -- true` | Median | Worst |\n|---|---|---|");
        Print("Without a sandbox", rounds.Select(round => round.Plain));
        Print("With one", rounds.Select(round => round.Sandboxed));
        Print("Added by it", rounds.Select(round => round.Sandboxed - round.Plain));
    }

    private static void Print(string name, IEnumerable<double> times)
    {
        var sorted = times.Order().ToList();
        Console.WriteLine($"| {name} | {sorted[sorted.Count / 2]:0} ms | {sorted[^1]:0} ms |");
    }

    private static async Task<double> TimeAsync(string program, string[] arguments, string folder)
    {
        var start = new ProcessStartInfo(program, arguments) { WorkingDirectory = folder, Environment = { ["OPENAI_API_KEY"] = "made-up-key" } };
        var started = Stopwatch.GetTimestamp();
        using var process = Process.Start(start)!;
        await process.WaitForExitAsync();
        return process.ExitCode == 0
            ? Stopwatch.GetElapsedTime(started).TotalMilliseconds
            : throw new InvalidOperationException($"{program} exited with {process.ExitCode}.");
    }
}
