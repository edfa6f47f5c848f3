using System.Net.Security;
using System.Net.Sockets;

namespace Rein.Loopback.Tests.Proxy.Capture;

public sealed class TunnelTests
{
    [Fact]
    public async Task PlainTcp_RelaysAServerThatSpeaksFirst()
    {
        using var database = new TcpServer(greeting: "hello\n");
        await using var mesh = await TestMesh.StartAsync(Yaml.Allow("{host: db.test, ports: [3306], protocol: TCP}"));
        mesh.Upstream.Ports[3306] = database.EndPoint;

        await using var stream = await mesh.ConnectAsync("db.test:3306");

        Assert.Equal("hello\n", await stream.ReadUntilAsync("\n"));
        await stream.SendAsync("\0\u00ff\n");
        Assert.Equal("\0\u00ff\n", await stream.ReadUntilAsync("\n"));
    }

    [Fact]
    public async Task PlainTcp_KeepsAnswering_AfterTheClientHasFinishedSending()
    {
        using var server = new TcpServer();
        await using var mesh = await TestMesh.StartAsync(Yaml.Allow("{cidr: 10.20.0.0/16, ports: [6379], protocol: TCP}"));
        mesh.Upstream.Ports[6379] = server.EndPoint;
        await using var stream = await mesh.ConnectAsync("10.20.1.1:6379");

        await stream.SendAsync("*1\r\n");
        ((NetworkStream)stream).Socket.Shutdown(SocketShutdown.Send);

        Assert.Equal("*1\r\n", await stream.ReadToEndAsync());
    }

    [Theory]
    [InlineData("db.test:5432", "*1\r\n")]
    [InlineData("web.test:443", "*1\r\n")]
    [InlineData("db.test:3307", "")]
    public async Task OtherProtocol_WithoutATcpAllow_IsClosed(string authority, string opening)
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Allow("{host: db.test, ports: [3306], protocol: TCP}, {host: web.test}"));
        await using var stream = await mesh.ConnectAsync(authority);

        await stream.SendAsync(opening);

        Assert.Equal("", await stream.ReadToEndAsync());
        Assert.Empty(mesh.Upstream.Dialled);
        Assert.Equal("egress_denied", Assert.Single(mesh.Records).Reason);
    }

    [Fact]
    public async Task TlsTunnel_ShowsTheUpstreamsOwnCertificate()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Allow("{host: pinned.test, protocol: TLS}"));
        using var pinned = new HttpClient(mesh.CreateHandler(trustedPem: MockUpstream.CaBundle));

        var response = await pinned.GetAsync("https://pinned.test/");

        Assert.Equal("ok", await response.Content.ReadAsStringAsync());
        Assert.Equal("no verdict", response.Verdict());
    }

    [Theory]
    [InlineData("{host: pinned.test, protocol: TLS}", "pinned.test:443", "other.test")]
    [InlineData("{host: pinned.test, ports: [443], protocol: TCP}", "pinned.test:443", "other.test")]
    [InlineData("{cidr: 203.0.113.0/24, ports: [443], protocol: TCP}", "203.0.113.10:443", "api.openai.com")]
    public async Task Tunnel_DoesNotCarryTlsForAnotherHost(string rule, string authority, string serverName)
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Allow(rule));
        await using var tls = new SslStream(await mesh.ConnectAsync(authority));

        await tls.AuthenticateAsClientAsync(mesh.TlsOptions(host: serverName));
        await tls.SendAsync($"GET / HTTP/1.1\r\nHost: {serverName}\r\nConnection: close\r\n\r\n");

        Assert.Contains("x-rein-reason: egress_denied", await tls.ReadToEndAsync());
        Assert.Empty(mesh.Upstream.Requests);
    }

    [Fact]
    public async Task BuiltInConnector_IsInspected_HoweverItWasAllowed()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Allow("{host: '*', ports: [443], protocol: TCP}"));

        Assert.Equal("allowed", await mesh.VerdictAsync("https://api.openai.com/v1/models"));
        await Eventually.Holds(() => Assert.Equal("openai", mesh.Records.Single().Connector));
    }

    [Fact]
    public async Task Tunnel_CannotDodgeAPathDeny()
    {
        await using var mesh = await TestMesh.StartAsync(
            Yaml.Allow("{host: app.test, protocol: TLS}") + Yaml.ClusterPolicy("{egress: {deny: [{host: app.test, paths: ['/admin/**']}]}}"));

        Assert.Equal("allowed", await mesh.VerdictAsync("https://app.test/home"));
        Assert.Equal("egress_denied", await mesh.VerdictAsync("https://app.test//ADMIN;x/users"));
    }
}
