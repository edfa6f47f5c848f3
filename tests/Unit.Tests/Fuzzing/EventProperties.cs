using System.Text;
using Rein.Sidecar.Io.Streams;

namespace Rein.Unit.Tests.Fuzzing;

/// <summary>What every <see cref="EventReader"/> promises, whatever its input.</summary>
internal static class EventProperties
{
    private const int Ample = 1 << 20;

    public delegate EventReader Open(Stream source, int limit, bool isStrict);

    /// <summary>Gives the events, for checks that depend on the format.</summary>
    public static async Task<List<StreamEvent>> CheckAsync(byte[] input, Random random, Open open)
    {
        var whole = await ReadAllAsync(input, open);
        Assert.Equal(input, whole.SelectMany(next => next.Raw.ToArray()));
        Assert.Equal(whole.Select(Describe), (await ReadAllAsync(open(new ChunkedStream(input, random), Ample, true))).Select(Describe));

        var limit = random.Next(1, 80);
        var lenient = await ReadAllAsync(open(new ChunkedStream(input, random), limit, false));
        Assert.Equal(input, lenient.SelectMany(next => next.Raw.ToArray()));

        if (whole.Any(next => next.Raw.Length > limit))
        {
            await Assert.ThrowsAsync<InvalidDataException>(() => ReadAllAsync(open(new ChunkedStream(input, random), limit, true)));
        }

        return whole;
    }

    public static Task<List<StreamEvent>> ReadAllAsync(byte[] input, Open open) => ReadAllAsync(open(new MemoryStream(input), Ample, true));

    private static async Task<List<StreamEvent>> ReadAllAsync(EventReader reader)
    {
        using (reader)
        {
            var events = new List<StreamEvent>();
            while (await reader.ReadAsync(CancellationToken.None) is { } next)
            {
                events.Add(next);
            }

            return events;
        }
    }

    private static (string, string, string?) Describe(StreamEvent next) =>
        (Encoding.Latin1.GetString(next.Raw.Span), Encoding.Latin1.GetString(next.Data.Span), next.Name);
}
