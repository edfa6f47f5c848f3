using System.Net.ServerSentEvents;
using System.Text;
using Rein.Sidecar.Io.Streams;

namespace Rein.Unit.Tests.Fuzzing;

public sealed class SseFuzzTests
{
    private static readonly string[] Words = ["data:", "data", "event:", "\n", "\r", "\r\n", "\n\n", ":", " ", "{", "}", "\uFEFF"];

    private static readonly string[] Lines =
        ["data: text", "data:é😀", "data", "data:  ", "data: [DONE]", "event: delta", "id: 7", "retry: 5", ": ping", "other", "", "", ""];

    private static readonly string[] JsonLines = ["data: {\"a\":1}", "{\"bare\":true}", "data: {\"a\":", "data: 1}"];

    [Fact]
    public Task AnyStream_ReadsTheSameInAnyChunks_AndAsTheRuntimeReadsIt() => Fuzz.RunAsync(1500, Generate, async (input, random) =>
    {
        var events = await EventProperties.CheckAsync(input, random, Open);

        // JSON on bare lines and a byte order mark on a later line are where we read more than the standard does.
        if (!input.Contains((byte)'{') && input.AsSpan().LastIndexOf(Encoding.UTF8.Preamble) <= 0)
        {
            var standard = SseParser.Create(new MemoryStream([.. input, .. "\n\n"u8])).Enumerate().Select(item => item.Data);
            Assert.Equal(standard.Where(data => data.Length > 0), DataOf(events));
        }

        foreach (var next in events.Where(next => !next.Data.IsEmpty))
        {
            var edited = await EventProperties.ReadAllAsync(next.WithData("{\"edited\":\n1}"u8.ToArray()).Raw.ToArray(), Open);
            Assert.Equal(["{\"edited\": 1}"], DataOf(edited));
            Assert.Equal(next.Name, edited.Single(again => !again.Data.IsEmpty).Name);
        }

        // Rein's own ending must reach a client as an event of its own, after whatever was sent.
        var sent = events[..random.Next(events.Count + 1)];
        using var reader = Open(Stream.Null, 1, isStrict: true);
        byte[] ended = [.. sent.SelectMany(next => next.Raw.ToArray()), .. reader.FrameEnding([new("error", [.. "end"u8])], sent.LastOrDefault())];
        var last = SseParser.Create(new MemoryStream(ended)).Enumerate().LastOrDefault();
        Assert.Equal(("error", "end"), (last.EventType, last.Data));
    });

    private static SseReader Open(Stream source, int limit, bool isStrict) => new(source, limit, isStrict);

    private static IEnumerable<string> DataOf(List<StreamEvent> events) =>
        events.Where(next => !next.Data.IsEmpty).Select(next => Encoding.UTF8.GetString(next.Data.Span));

    private static byte[] Generate(Random random)
    {
        var lines = random.OneIn(2) ? Lines : [.. Lines, .. JsonLines];
        var breaks = random.Pick<string[]>(["\n"], ["\r\n"], ["\r"], ["\n", "\r\n", "\r"]);
        return random.MostlyMutated(string.Concat(random.Several(14, () => random.Pick(lines) + random.Pick(breaks))), Words);
    }
}
