namespace Rein.Harness.Overhead;

/// <summary>
/// The delay of each delta of a streamed text. Streams with no proxy, through nginx and through the sidecar take turns, delta by delta.
/// nginx shows how long the machine takes to wake the proxies' core.
/// </summary>
internal sealed class StreamSection(Peers peers, Sidecars sidecars, ReadingUpstream upstream, Report report)
{
    private const int WarmUp = 500;
    private const int Deltas = 3000;

    private static readonly string[] Words = "the build fails when the tax table arrives after the first line item has been priced".Split(' ');

    public async Task RunAsync()
    {
        using var nginx = await peers.StartNginxAsync();
        var delays = await sidecars.WithAsync(Sidecars.Governed, sidecar => MeasureAsync(Subject.Direct, nginx, sidecar));
        var (direct, plain, governed) = (delays[0], delays[1], delays[2]);

        double Added(List<double> times, int percentile) => times.Percentile(percentile) - direct.Percentile(50);
        string Describe(List<double> times) => $"{Added(times, 99):N2} ms at the 99th percentile, {Added(times, 50):N2} ms at the median";
        report.Add("Streamed text with no proxy", $"The 99th percentile is {Added(direct, 99):N2} ms above the median");
        report.Add("Streamed text, added by nginx", Describe(plain));
        report.Add("Streamed text, added delay for each delta", Describe(governed));
    }

    private async Task<List<double>[]> MeasureAsync(params Subject[] subjects)
    {
        var streams = new List<(StreamedCall Call, List<double> Delays)>();
        foreach (var subject in subjects)
        {
            streams.Add((await StreamedCall.OpenAsync(subject, upstream), []));
        }

        for (var index = 0; index < WarmUp + Deltas; index++)
        {
            foreach (var (call, delays) in streams)
            {
                // Each finds the other core asleep.
                await Task.Delay(1);
                delays.Add(await call.RelayMsAsync($"{Words[index % Words.Length]} "));
            }
        }

        foreach (var (call, _) in streams)
        {
            await call.EndAsync();
            call.Dispose();
        }

        return [.. streams.Select(stream => stream.Delays[WarmUp..])];
    }
}
