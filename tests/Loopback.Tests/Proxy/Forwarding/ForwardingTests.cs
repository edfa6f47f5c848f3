using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Rein.Loopback.Tests.Proxy.Forwarding;

public sealed class ForwardingTests
{
    private static readonly string Allowed = Yaml.Allow("{host: a.test, ports: [80, 443, 50051]}");

    [Fact]
    public async Task AllowedRequest_ArrivesAsItWasSent_LessReinsOwnHeaders()
    {
        await using var mesh = await TestMesh.StartAsync(Allowed);
        await using var stream = await mesh.DialAsync();

        await stream.SendAsync(
            "GET http://a.test/a%2Fb//c/../%7euser?q=a+b&r=%20%26 HTTP/1.1\r\nHost: a.test\r\nX-Custom: one,  two\r\n"
            + "x-agent-id: billing-agent\r\nx-rein-verdict: forged\r\nProxy-Authorization: Basic YTpi\r\nConnection: close\r\n\r\n");

        Assert.Contains("x-rein-verdict: allowed", await stream.ReadToEndAsync());
        Assert.Equal("/a%2Fb//c/../%7euser?q=a+b&r=%20%26", mesh.Upstream.Last.Target);
        Assert.Equal(new Dictionary<string, string> { ["Host"] = "a.test", ["X-Custom"] = "one,  two" }, mesh.Upstream.Last.Headers);
    }

    [Theory]
    [InlineData("1.1")]
    [InlineData("2.0")]
    public async Task LargeBody_GoesBothWaysUnchanged(string version)
    {
        await using var mesh = await TestMesh.StartAsync(Allowed + Yaml.Key("key-0123456789abcdef", "hosts: [a.test]"));
        mesh.Upstream.Handler = async context =>
        {
            using var whole = new MemoryStream();
            await context.Request.Body.CopyToAsync(whole);
            await context.Response.Body.WriteAsync(whole.ToArray());
        };
        mesh.Client.DefaultRequestVersion = Version.Parse(version);
        var body = RandomNumberGenerator.GetBytes(40 << 20);

        var response = await mesh.Client.PostAsync("https://a.test/", new ByteArrayContent(body));

        Assert.Equal(SHA256.HashData(body), SHA256.HashData(await response.Content.ReadAsByteArrayAsync()));
        Assert.Equal($"HTTP/{version.Replace(".0", "")}", mesh.Upstream.Last.Protocol);
    }

    [Fact]
    public async Task ServerSentEvents_ArriveOneAtATime()
    {
        await using var mesh = await TestMesh.StartAsync(Allowed + Yaml.Key("key-0123456789abcdef", "hosts: [a.test]"));
        using var firstWasRead = new SemaphoreSlim(0);
        mesh.Upstream.Handler = async context =>
        {
            context.Response.ContentType = "text/event-stream";
            await context.Response.WriteAsync("data: 1\n\n");
            await firstWasRead.WaitAsync();
            await context.Response.WriteAsync("data: 2\n\n");
        };

        var stream = await mesh.Client.GetStreamAsync("https://a.test/");

        Assert.Equal("data: 1\n\n", await stream.ReadUntilAsync("\n\n"));
        firstWasRead.Release();
        Assert.Equal("data: 2\n\n", await stream.ReadToEndAsync());
    }

    [Theory]
    [InlineData("wss://a.test/socket", "1.1")]
    [InlineData("wss://a.test/socket", "2.0")]
    [InlineData("ws://a.test/socket", "1.1")]
    public async Task WebSocket_WorksInBothUpgradeForms(string url, string version)
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Allow("{host: a.test, methods: [GET]}"));
        using var socket = await mesh.OpenWebSocketAsync(url, Version.Parse(version));

        await socket.SendTextAsync("ping");

        Assert.Equal("ping", await socket.ReceiveTextAsync());
    }

    [Theory]
    [InlineData("a.test:443", "tls")]
    [InlineData("a.test:50051", "plain")]
    public async Task GrpcClient_StreamsBothWays_WithTrailersAndAKey(string target, string security)
    {
        await using var mesh = await TestMesh.StartAsync(Allowed + Yaml.Key("key-0123456789", $"hosts: ['{target}'], allowPlaintext: true"));
        mesh.Upstream.Handler = async context =>
        {
            context.Response.ContentType = "application/grpc";
            await context.Request.Body.CopyToAsync(context.Response.Body);
            context.Response.AppendTrailer("grpc-status", "0");
            context.Response.AppendTrailer("x-note", "done");
        };

        var output = await RunGrpcClientAsync(mesh, target, security);

        Assert.Equal("reply one\nreply two\nstatus 0 done", output);
        Assert.Equal("Bearer key-0123456789", mesh.Upstream.Last.Headers["Authorization"]);
    }

    [Fact]
    public async Task DeniedGrpcCall_GetsAGrpcStatus()
    {
        await using var mesh = await TestMesh.StartAsync("");

        Assert.StartsWith("status 7 egress_denied: No Policy allows", await RunGrpcClientAsync(mesh, "a.test:443", "tls"));
    }

    [Fact]
    public async Task UnreachableUpstream_IsA502_ThatSaysWhy()
    {
        await using var mesh = await TestMesh.StartAsync(Allowed);
        mesh.Upstream.Names["a.test"] = [];

        var response = await mesh.Client.GetAsync("https://a.test/");

        Assert.Equal((HttpStatusCode.BadGateway, "allowed"), (response.StatusCode, response.Header("x-rein-verdict")));
        Assert.Equal("The name a.test does not resolve.", (string?)(await response.JsonAsync())["message"]);
    }

    [Fact]
    public async Task UpstreamThatIsNotHttp_CannotLeakThroughTheError()
    {
        using var echo = new TcpServer("HTTP/1.1 200 OK\r\nbroken key-0123456789\r\n");
        await using var mesh = await TestMesh.StartAsync(Allowed + Yaml.Key("key-0123456789", "hosts: [a.test], allowPlaintext: true"));
        mesh.Upstream.Ports[80] = echo.EndPoint;

        var response = await mesh.Client.GetAsync("http://a.test/");

        Assert.Equal(HttpStatusCode.BadGateway, response.StatusCode);
        Assert.DoesNotContain("key-0123456789", Encoding.UTF8.GetString(await response.Content.ReadAsByteArrayAsync()));
    }

    private static async Task<string> RunGrpcClientAsync(TestMesh mesh, string target, string security)
    {
        var environment = new Dictionary<string, string?> { ["grpc_proxy"] = mesh.ProxyUrl, ["GRPC_DEFAULT_SSL_ROOTS_FILE_PATH"] = mesh.CaFile };
        return (await RunningProgram.RunAsync(Tools.Node("grpc-echo.js", target, security), environment: environment)).Succeeded();
    }
}
