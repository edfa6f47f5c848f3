using System.IO.Compression;
using System.Net;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Rein.Loopback.Tests.Proxy.Injection;

public sealed class EchoTests
{
    private const string Key = "secret/key+0123456789abcdefghijklmn";

    private static readonly string Masked = new('*', Key.Length);
    private static readonly string Manifests = Yaml.Allow("{host: a.test}") + Yaml.Key(Key, "hosts: [a.test]");

    [Fact]
    public async Task EchoedKey_IsMaskedInHeadersBodyAndTrailers()
    {
        await using var mesh = await TestMesh.StartAsync(Manifests);
        mesh.Upstream.Handler = async context =>
        {
            context.Response.Headers["x-seen"] = context.Request.Headers.Authorization;
            await context.Response.WriteAsync($"bad key {Key}, as a URL {Uri.EscapeDataString(Key)}.");
            context.Response.AppendTrailer("x-trailer", Key);
        };
        mesh.Client.DefaultRequestVersion = HttpVersion.Version20;

        var response = await mesh.Client.GetAsync("https://a.test/");

        Assert.Equal($"Bearer {Masked}", response.Header("x-seen"));
        Assert.Equal($"bad key {Masked}, as a URL {Masked}****.", await response.Content.ReadAsStringAsync());
        Assert.Equal(Masked, Assert.Single(response.TrailingHeaders.GetValues("x-trailer")));
    }

    [Theory]
    [InlineData("gzip")]
    [InlineData("deflate")]
    [InlineData("br")]
    [InlineData("zstd")]
    public async Task CompressedEcho_IsMasked_AndHeaderAndBodyAgree(string coding)
    {
        await using var mesh = await TestMesh.StartAsync(Manifests);
        mesh.Upstream.Handler = async context =>
        {
            context.Response.Headers.ContentEncoding = coding;
            await context.Response.Body.WriteAsync(Compress(coding, $"key: {Key}"));
        };
        mesh.Client.DefaultRequestHeaders.Add("Accept-Encoding", $"{coding}, sdch");

        var response = await mesh.Client.GetAsync("https://a.test/");

        Assert.Equal(coding, mesh.Upstream.Last.Headers["Accept-Encoding"]);
        Assert.Empty(response.Content.Headers.ContentEncoding);
        Assert.Equal($"key: {Masked}", await response.Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task UnknownEncoding_IsNotRelayed()
    {
        await using var mesh = await TestMesh.StartAsync(Manifests);
        mesh.Upstream.Handler = context =>
        {
            context.Response.Headers.ContentEncoding = "rot13";
            return context.Response.WriteAsync(Key);
        };

        var response = await mesh.Client.GetAsync("https://a.test/");

        Assert.Equal("uninspectable", response.Verdict());
        Assert.DoesNotContain(Key, await response.Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task WebSocket_HasItsEchoMasked_AndIsNotHeldUpByALookalike()
    {
        await using var mesh = await TestMesh.StartAsync(Manifests);
        using var socket = await mesh.OpenWebSocketAsync("wss://a.test/socket");

        await socket.SendTextAsync("whoami");
        Assert.Equal($"Bearer {Masked}", await socket.ReceiveTextAsync());

        await socket.SendTextAsync("this ends like the key starts: se");
        Assert.Equal("this ends like the key starts: se", await socket.ReceiveTextAsync());
    }

    private static byte[] Compress(string coding, string text)
    {
        var compressed = new MemoryStream();
        using (Stream encoder = coding switch
        {
            "gzip" => new GZipStream(compressed, CompressionLevel.Optimal),
            "deflate" => new ZLibStream(compressed, CompressionLevel.Optimal),
            "br" => new BrotliStream(compressed, CompressionLevel.Optimal),
            _ => new ZstdSharp.CompressionStream(compressed),
        })
        {
            encoder.Write(Encoding.UTF8.GetBytes(text));
        }

        return compressed.ToArray();
    }
}
