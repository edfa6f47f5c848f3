using System.IO.Compression;
using System.IO.Pipelines;
using System.Text.Json;
using Rein.Common.Certificates;
using Rein.Common.Hosts;
using Rein.Policy;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.GitHub;
using Rein.Sidecar.Proxy.Capture;
using Rein.Sidecar.Proxy.Tls;

namespace Rein.Unit.Tests.Io;

public sealed class ParserLimitTests
{
    private const int Limit = 64 * 1024;

    [Theory]
    [InlineData(2, null)]
    [InlineData(3, ContentCodings.Unknown)]
    public async Task Codings_AreDecodedUpToTheirNumber(int layers, string? fault)
    {
        var sent = Enumerable.Range(0, layers).Aggregate("text"u8.ToArray(), (inner, _) => Gzip(inner));

        Assert.Equal(fault, await FaultAsync(sent, string.Join(", ", Enumerable.Repeat("gzip", layers))));
    }

    [Theory]
    [InlineData(10, null)]
    [InlineData(Limit, ContentCodings.Corrupt)]
    public async Task InnerCodingThatGivesNothing_IsReadNoFurtherThanTheLimit(int emptyBlocks, string? fault)
    {
        byte[] emptyBlock = [0, 0, 0, 0xFF, 0xFF];
        byte[] deflated = [.. Enumerable.Repeat(emptyBlock, emptyBlocks).SelectMany(block => block), 1, 0, 0, 0xFF, 0xFF];

        Assert.Equal(fault, await FaultAsync(Gzip(deflated), "deflate, gzip"));
    }

    [Theory]
    [InlineData(23, null)]
    [InlineData(24, ContentCodings.Corrupt)]
    public async Task ZstdWindow_IsAllocatedUpToItsLimit(int windowLog, string? fault)
    {
        byte[] emptyFrame = [0x28, 0xB5, 0x2F, 0xFD, 0, (byte)((windowLog - 10) << 3), 1, 0, 0];

        Assert.Equal(fault, await FaultAsync(emptyFrame, "zstd"));
    }

    [Fact]
    public void LongText_IsEscapedInPiecesAsItWouldBeWhole()
    {
        var text = string.Concat(Enumerable.Repeat("😀\n", 20_000));

        Assert.Equal(text, JsonElement.Parse(JsonReading.Quote(text)).GetString());
        Assert.Equal(JsonReading.Quote(text), Mutation.Apply("\"\""u8, [new Mutation([], text)]));
    }

    [Fact]
    public void FormOfTooManyFields_IsRefused()
    {
        var query = "?" + string.Concat(Enumerable.Repeat("a=1&", 10_000));

        Assert.Equal(10_000, FormFields.OfQuery(query).All.Count);
        Assert.Equal("it has more than 10000 fields", Assert.Throws<InvalidDataException>(() => FormFields.OfQuery($"{query}a=1")).Message);
    }

    [Fact]
    public void GraphQLOfTooManyTokens_IsRefused()
    {
        var text = string.Concat(Enumerable.Repeat("a ", 100_000));

        Assert.Equal(["a"], MutationsIn($"mutation {{ a(text: \"{text}\") }}"));
        Assert.Equal("its GraphQL has more than 100000 tokens", Assert.Throws<InvalidDataException>(() => MutationsIn($"{{{text}}}")).Message);
    }

    [Theory]
    [InlineData("{", "a{")]
    [InlineData("{a(b:", "[")]
    [InlineData("{a(b:", "{c:")]
    [InlineData("query($a:", "[")]
    public void DeepGraphQL_IsRefused(string start, string repeated) =>
        Assert.Throws<InvalidDataException>(() => MutationsIn(start + string.Concat(Enumerable.Repeat(repeated, 30_000))));

    [Fact]
    public async Task ClientHelloThatNeverEnds_IsGivenUpAtItsLimit()
    {
        byte[] record = [ClientHello.HandshakeRecord, 3, 1, 0x40, 0, 1, 0xFF, .. new byte[0x4000 - 2]];
        var pipe = new Pipe(new PipeOptions(pauseWriterThreshold: 0));
        await pipe.Writer.WriteAsync(Enumerable.Repeat(record, 4).SelectMany(bytes => bytes).ToArray());

        Assert.Equal(Opening.BrokenTls, await Opening.PeekAsync(pipe.Reader, CancellationToken.None).AsTask().InTime());
    }

    [Fact]
    public void CertificateCache_KeepsNoMoreThanItsCapacity()
    {
        using var certificate = CertificateFactory.CreateAuthority("Test", DateTimeOffset.UtcNow, TimeSpan.FromDays(30));
        var authority = new InterceptionAuthority(certificate, TimeProvider.System, capacity: 2);
        var (a, b, c) = (HostName.Parse("a.test"), HostName.Parse("b.test"), HostName.Parse("c.test"));

        var first = authority.CertificateFor(a);
        authority.CertificateFor(b);
        Assert.Same(first, authority.CertificateFor(a));
        authority.CertificateFor(c);

        Assert.NotSame(first, authority.CertificateFor(a));
    }

    private static List<string> MutationsIn(string query) => GraphQLCall.MutationsIn(JsonSerializer.SerializeToElement(new { query }));

    private static async Task<string?> FaultAsync(byte[] sent, string codings)
    {
        using var body = new BufferedBody(Limit);
        await body.ReadAsync(new MemoryStream(sent), sent.Length, codings, CancellationToken.None);
        return body.Fault;
    }

    private static byte[] Gzip(byte[] bytes)
    {
        using var output = new MemoryStream();
        using (var writer = new GZipStream(output, CompressionLevel.Optimal))
        {
            writer.Write(bytes);
        }

        return output.ToArray();
    }
}
