using System.IO.Pipelines;
using System.Net.Security;
using CsCheck;
using Rein.Sidecar.Proxy.Capture;

namespace Rein.Unit.Tests.Proxy;

public sealed class ClientHelloTests
{
    [Fact]
    public async Task EveryPrefixOfAHello_IsIncomplete_AndTheWholeNamesItsHost()
    {
        var hello = await RealHelloAsync("API.example.com");

        Assert.All(Enumerable.Range(0, hello.Length), length => Assert.Equal(Opening.Incomplete, Opening.Classify(hello.AsSpan(0, length))));
        Assert.Equal("api.example.com", Opening.Classify(hello).ServerName?.Text);
    }

    [Fact]
    public async Task HelloToAnAddress_HasNoName() => Assert.Equal(new Opening(OpeningKind.Tls), Opening.Classify(await RealHelloAsync("10.0.0.1")));

    [Fact]
    public async Task HalfAHello_ThatStalls_IsNotTakenForAnotherProtocol()
    {
        var pipe = new Pipe();
        await pipe.Writer.WriteAsync((await RealHelloAsync("a.test")).AsMemory(0, 40));
        using var patience = new CancellationTokenSource();

        var peeking = Opening.PeekAsync(pipe.Reader, patience.Token);
        await patience.CancelAsync();

        Assert.Equal(Opening.BrokenTls, await peeking);
    }

    [Fact]
    public async Task DamagedHello_NeverThrows_OrPassesAsAnotherProtocol()
    {
        var hello = await RealHelloAsync("a.test");

        Gen.Select(Gen.Int[2, hello.Length - 1], Gen.Byte).Array[1, 4].Sample(
            edits =>
            {
                var damaged = hello.ToArray();
                Array.ForEach(edits, edit => damaged[edit.Item1] = edit.Item2);
                return Opening.Classify(damaged).Kind is OpeningKind.Tls or OpeningKind.BrokenTls or OpeningKind.Incomplete;
            },
            seed: "00001rJqMBL1",
            iter: 20_000);
    }

    private static async Task<byte[]> RealHelloAsync(string host)
    {
        var wire = new MemoryStream();
        await using var client = new SslStream(wire);
        await client.AuthenticateAsClientAsync(host).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return wire.ToArray();
    }
}
