using System.Globalization;

namespace Rein.Harness.Overhead;

/// <summary>What one run of wrk measured.</summary>
/// <param name="Rate">Requests a second.</param>
/// <param name="MedianMs">The median latency.</param>
/// <param name="CpuMicroseconds">The proxy's processor time for each request, the kernel's included.</param>
internal sealed record Sample(double Rate, double MedianMs, double CpuMicroseconds)
{
    public static Sample Median(IReadOnlyList<Sample> samples) => new(
        samples.Select(sample => sample.Rate).Percentile(50),
        samples.Select(sample => sample.MedianMs).Percentile(50),
        samples.Select(sample => sample.CpuMicroseconds).Percentile(50));
}

/// <summary>The load that is put on a subject.</summary>
internal sealed record Load(Upstream Upstream, string Body, int Connections, int Seconds);

/// <summary>Runs the load generator.</summary>
internal sealed class Wrk(Workspace workspace, Report report)
{
    public async Task<Sample> RunAsync(Subject subject, Load load)
    {
        var (requests, failed, duration, median, cpu) = await CountAsync(subject, load);
        report.Require(requests > 0 && failed == 0, $"{subject.Name} answered {requests:N0} calls, and {failed:N0} failed.");
        subject.Answered += Math.Max(0, requests - failed);

        var sample = new Sample(requests * 1e6 / duration, median / 1000.0, cpu.TotalMicroseconds / requests);
        await Console.Error.WriteLineAsync(
            $"{subject.Name,-30}{sample.Rate,8:N0} a second, median {sample.MedianMs:N3} ms, {sample.CpuMicroseconds:N0} µs of CPU each");
        return sample;
    }

    /// <summary>For a load under which refusals are expected.</summary>
    public async Task<(long Answered, long Refused)> OverloadAsync(Subject subject, Load load)
    {
        var counts = await CountAsync(subject, load);
        return (Math.Max(0, counts.Requests - counts.Failed), counts.Failed);
    }

    private async Task<(long Requests, long Failed, long Duration, long Median, TimeSpan Cpu)> CountAsync(Subject subject, Load load)
    {
        var dial = subject.Dial(load.Upstream);
        var headers = subject.Headers.Append($"Authorization: Bearer {subject.Key}").SelectMany(header => new[] { "--header", header });
        string[] command =
        [
            "wrk", "--threads", "1", "--connections", $"{load.Connections}", "--duration", $"{load.Seconds}", "--timeout", "30",
            "--script", workspace.Scratch("call.lua"), .. headers, load.Upstream.Url,
        ];
        var body = workspace.Write("body.json", load.Body);

        var cpuBefore = subject.Process?.CpuTime;
        using var wrk = new Child(Cores.Load, command, ("BODY", body), ("DIAL_HOST", $"{dial.Address}"), ("DIAL_PORT", $"{dial.Port}"));
        var output = await wrk.ReadOutputAsync();
        var cpu = subject.Process is { HasExited: false } running ? running.CpuTime - cpuBefore!.Value : TimeSpan.Zero;

        if (output.TrimEnd().Split('\n')[^1].Split(' ') is not ["result", .. var fields])
        {
            throw new InvalidOperationException($"wrk gave no result for {subject.Name}: {output}");
        }

        var numbers = Array.ConvertAll(fields, field => long.Parse(field, CultureInfo.InvariantCulture));
        return (numbers[0], numbers[1], numbers[2], numbers[3], cpu);
    }
}

internal static class Statistics
{
    public static double Percentile(this IEnumerable<double> values, int percent)
    {
        var sorted = values.Order().ToList();
        return sorted[sorted.Count * percent / 100];
    }
}
