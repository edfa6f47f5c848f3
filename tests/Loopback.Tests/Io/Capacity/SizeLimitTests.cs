using System.Net;
using System.Net.WebSockets;
using System.Text;
using Microsoft.AspNetCore.Http;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Io.Capacity;

public sealed class SizeLimitTests(SizeLimitTests.Fixture shared) : IClassFixture<SizeLimitTests.Fixture>
{
    private const int KiB = 1024;

    private readonly TestMesh _mesh = shared.Mesh;

    [Theory]
    [InlineData("GET /health?", 63, 0, 0, "200")]
    [InlineData("GET /health?", 64, 0, 0, "414")]
    [InlineData("GET /health?", 0, 1, 127 * KiB, "200")]
    [InlineData("GET /health?", 0, 1, 128 * KiB, "431")]
    [InlineData("GET /health?", 0, 255, 1, "200")]
    [InlineData("GET /health?", 0, 256, 1, "431")]
    [InlineData("CONNECT files.test:443", 0, 1, 31 * KiB, "200")]
    [InlineData("CONNECT files.test:443", 0, 1, 32 * KiB, "431")]
    public async Task RequestHead_IsReadUpToItsLimits(string start, int queryKiB, int headers, int headerBytes, string status)
    {
        await using var client = await _mesh.DialAsync();
        var lines = Enumerable.Range(0, headers).Select(index => $"x{index}: {new string('a', headerBytes)}\r\n");

        await client.SendAsync($"{start}{new string('q', queryKiB * KiB)} HTTP/1.1\r\nHost: localhost\r\n{string.Concat(lines)}\r\n");

        Assert.StartsWith($"HTTP/1.1 {status} ", await client.ReadUntilAsync("\r\n"));
    }

    [Theory]
    [InlineData(63, "allowed")]
    [InlineData(65, "upstream_unreachable")]
    public async Task ResponseHead_IsReadUpToItsLimit(int sizeKiB, string verdict)
    {
        _mesh.Upstream.Handler = context =>
        {
            context.Response.Headers["x"] = new string('a', sizeKiB * KiB);
            return Task.CompletedTask;
        };

        Assert.Equal(verdict, await _mesh.VerdictAsync("http://files.test/"));
    }

    [Fact]
    public async Task NameThatFitsNoUrl_IsRefused()
    {
        await using var client = await _mesh.ConnectAsync("a.b.-c.test:80");

        await client.SendAsync("GET / HTTP/1.1\r\nHost: a.b.-c.test\r\n\r\n");

        Assert.Contains("is not a valid host", await client.ReadUntilAsync("}"));
    }

    [Theory]
    [InlineData(256, "application/json", "rule_denied")]
    [InlineData(257, "application/json", "nested more than 256 levels deep")]
    [InlineData(257, "text/plain", "nested more than 256 levels deep")]
    public async Task Json_IsJudgedUpToItsDepth_AndCannotPassAsText(int depth, string type, string answer)
    {
        var body = $$"""{"force":true,"a":{{new string('[', depth - 1)}}{{new string(']', depth - 1)}}}""";

        var response = await _mesh.Client.PostAsync("http://files.test/", new StringContent(body, Encoding.UTF8, type));

        Assert.Equal(HttpStatusCode.Forbidden, response.StatusCode);
        Assert.Contains(answer, await response.TextAsync());
    }

    [Fact]
    public async Task EventThatNeverEnds_EndsTheStreamWithAnError()
    {
        _mesh.Upstream.Handler = async context =>
        {
            context.Response.ContentType = "text/event-stream";
            await context.Response.WriteAsync($"data: {new string('a', 65 * KiB)}");
            await Task.Delay(Timeout.Infinite, context.RequestAborted).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        };

        var response = await _mesh.Client.PostAsync("https://api.openai.com/v1/responses", new StringContent("""{"stream":true}"""));

        Assert.Contains("larger than 64 KiB (maxBodySize)", await response.TextAsync());
    }

    [Fact]
    public async Task WebSocketMessageOverTheLimit_ClosesTheSocketWithAnError()
    {
        _mesh.Upstream.Handler = async context =>
        {
            using var server = await context.WebSockets.AcceptWebSocketAsync();
            await server.SendAsync(new byte[65 * KiB], WebSocketMessageType.Binary, endOfMessage: false, CancellationToken.None);
            await Task.Delay(Timeout.Infinite, context.RequestAborted).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        };
        using var socket = await _mesh.OpenWebSocketAsync("wss://api.openai.com/v1/responses");
        var received = new byte[KiB];

        var result = await socket.ReceiveAsync(new ArraySegment<byte>(received), CancellationToken.None).InTime();

        Assert.Contains("larger than 64 KiB (maxBodySize)", Encoding.UTF8.GetString(received, 0, result.Count));
    }

    public sealed class Fixture() : SharedMesh(Yaml.Policy("""
        maxBodySize: 64Ki
        egress: {allow: [{connector: openai}, {host: "*.test"}]}
        rules:
        - {name: no-force, match: {operation: http.request, when: "params.host == 'files.test' && params.body.force"}, action: deny}
        - {name: no-tools, match: {operation: llm.tool_use}, action: deny}
        """));
}
