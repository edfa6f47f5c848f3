using System.Diagnostics;

namespace Rein.Harness.Overhead;

/// <summary>What a proxy adds to the turns of a growing conversation, and to conversations that it has not seen.</summary>
internal sealed class TurnSection(Peers peers, Sidecars sidecars, Report report)
{
    private const int Rounds = 5;
    private const int Turns = 20;

    private readonly AgentTurns _turns = new();

    public async Task RunAsync()
    {
        await CompareAsync($"a turn of 400 KB, from {_turns.Source}", Growing(400_000));
        await CompareAsync("a turn of 4 MB", Growing(4_000_000));
        await CompareAsync("400 KB that is new", [.. Strangers(400_000).Take(Turns + 1)]);
    }

    /// <summary>The first request only opens the connection and starts the conversation. Gives the median of the others.</summary>
    private static async Task<double> TimeAsync(Subject subject, List<byte[]> requests)
    {
        using var client = subject.ClientFor(Upstream.Reading);
        List<double> times = [];
        foreach (var body in requests)
        {
            using var request = new HttpRequestMessage(HttpMethod.Post, $"http://models.test:{Upstream.Reading.Port}{AgentTurns.Path}")
            {
                Headers = { { "Authorization", $"Bearer {subject.Key}" } },
                Content = new ByteArrayContent(body) { Headers = { ContentType = new("application/json") } },
            };
            var started = Stopwatch.GetTimestamp();
            using var response = (await client.SendAsync(request)).EnsureSuccessStatusCode();
            times.Add(Stopwatch.GetElapsedTime(started).TotalMilliseconds);
            subject.Answered++;
        }

        return times.Skip(1).Percentile(50);
    }

    private List<byte[]> Growing(int bytes)
    {
        var middle = _turns.StepsIn(bytes, first: 0);
        return [.. Enumerable.Range(middle - (Turns / 2), Turns + 1).Select(steps => _turns.Request(first: 0, steps))];
    }

    private IEnumerable<byte[]> Strangers(int bytes)
    {
        for (var first = 0; ; first += _turns.StepsIn(bytes, first))
        {
            yield return _turns.Request(first, _turns.StepsIn(bytes, first));
        }
    }

    private async Task CompareAsync(string measure, List<byte[]> requests)
    {
        using var nginx = await peers.StartNginxAsync();
        await TimeAsync(Subject.Direct, requests);
        var builds = sidecars.Builds.ToDictionary(build => build, _ => new List<double>());
        List<double> byNginx = [];
        while (byNginx.Count < Rounds)
        {
            var direct = await TimeAsync(Subject.Direct, requests);
            byNginx.Add(await TimeAsync(nginx, requests) - direct);
            foreach (var (build, added) in builds)
            {
                added.Add(await sidecars.WithAsync(Sidecars.Governed, sidecar => TimeAsync(sidecar, requests), build) - direct);
            }
        }

        var figures = builds.Select(each => $"{each.Key}: {each.Value.Percentile(50):N2} ms");
        report.Add($"Governed, added to {measure}", $"{string.Join(", ", figures)}, nginx: {byNginx.Percentile(50):N2} ms");
    }
}
