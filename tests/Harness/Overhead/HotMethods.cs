using System.Diagnostics;

namespace Rein.Harness.Overhead;

/// <summary>Samples the sidecar with <c>perf</c>, and lists the methods that calls run through. The native compiler puts those side by side.</summary>
internal sealed class HotMethods(Workspace workspace, Sidecars sidecars, ReadingUpstream upstream, Wrk wrk, Report report)
{
    private const string ListPath = "sidecar/hot-methods.txt";
    private const int Deltas = 3000;

    /// <summary>A method with fewer is there by chance, and would make each list differ from the last.</summary>
    private const int LeastSamples = 3;

    public async Task WriteAsync()
    {
        var frames = await sidecars.WithAsync(Sidecars.Governed, SampleAsync);
        var methods = frames.CountBy(name => name).Where(method => method.Value >= LeastSamples).Select(method => method.Key).ToList();
        report.Require(methods.Count > 0, "perf took no samples. It may need root, or a lower kernel.perf_event_paranoid.");
        if (report.IsValid)
        {
            await File.WriteAllLinesAsync(ListPath, methods.Order(StringComparer.Ordinal));
            report.Add(ListPath, $"{methods.Count:N0} methods");
        }
    }

    private async Task<List<string>> SampleAsync(Subject sidecar)
    {
        var small = new Load(Upstream.Plain, Calls.Small(), Connections: 32, Seconds: 8);
        await wrk.RunAsync(sidecar, small with { Seconds = 1 });

        // It records for as long as cat runs, which is until its input is closed.
        var samples = workspace.Scratch("perf.data");
        string[] record = ["record", "--quiet", "--freq", "15000", "-g", "--output", samples, "--pid", $"{sidecar.Process!.Id}", "--", "cat"];
        using var perf = Process.Start(new ProcessStartInfo("perf", record) { RedirectStandardInput = true })!;
        await wrk.RunAsync(sidecar, small);
        await wrk.RunAsync(sidecar, small with { Connections = 1 });
        await wrk.RunAsync(sidecar, small with { Upstream = Upstream.Tls });
        await wrk.RunAsync(sidecar, new Load(Upstream.Reading, Calls.Conversation(400_000), Connections: 1, Seconds: 3));
        await StreamAsync(sidecar);
        perf.StandardInput.Close();
        await perf.WaitForExitAsync();

        using var stacks = new Child(Cores.Load, ["perf", "script", "--input", samples, "--fields", "ip,sym,dso", "--no-demangle"]);
        return [.. (await stacks.ReadOutputAsync()).Split('\n').Select(ManagedMethodOf).OfType<string>()];
    }

    private async Task StreamAsync(Subject sidecar)
    {
        using var call = await StreamedCall.OpenAsync(sidecar, upstream);
        for (var index = 0; index < Deltas; index++)
        {
            await call.RelayMsAsync("word ");
        }

        await call.EndAsync();
    }

    /// <summary>The compiler names a method <c>Type__Method</c>. The runtime's own symbols are C and C++.</summary>
    private static string? ManagedMethodOf(string frame) =>
        frame.Split(' ', StringSplitOptions.RemoveEmptyEntries) is [.., var name, var file]
        && file.EndsWith("rein-sidecar)", StringComparison.Ordinal)
        && name.Contains("__", StringComparison.Ordinal)
        && !name.StartsWith('_')
            ? name
            : null;
}
