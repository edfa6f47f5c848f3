using System.IO.Pipelines;
using System.Text;
using Microsoft.Extensions.Time.Testing;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Io.Streams;

namespace Rein.Unit.Tests.Io;

public sealed class SlowClientTests
{
    [Fact]
    public async Task ClientThatDoesNotRead_StopsTheReadingOfItsUpstream()
    {
        const int Window = 16 * 1024;
        var reply = Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat($"data: {new string('a', 200)}\n\n", 2000)));
        var upstream = new MemoryStream(reply);
        var client = new Pipe(new PipeOptions(pauseWriterThreshold: Window, resumeWriterThreshold: Window / 2));
        using var reader = new SseReader(upstream, limit: 1 << 20, isStrict: true);

        // The upstream never makes the relay wait, so this returns only when the client does.
        var relaying = new EventRelay(reader, new PassAll(), client.Writer, new FakeTimeProvider()).RunAsync(CancellationToken.None).AsTask();

        Assert.False(relaying.IsCompleted);
        Assert.InRange(upstream.Position, Window, 2 * Window);
        var received = new byte[reply.Length];
        await client.Reader.AsStream().ReadExactlyAsync(received).AsTask().InTime();
        Assert.Null(await relaying.InTime());
        Assert.Equal(reply, received);
    }

    private sealed class PassAll : IEventGuard
    {
        public bool IsStrict => true;

        public bool IsHolding => false;

        public bool WantsRest => false;

        public ReadOnlyMemory<byte> KeepAlive => default;

        public ValueTask<Refusal?> PassAsync(StreamEvent? next, List<StreamEvent> output, CancellationToken cancellationToken)
        {
            output.AddRange(next is null ? [] : [next]);
            return default;
        }

        public IEnumerable<NewEvent> EndWith(Refusal refusal) => [];
    }
}
