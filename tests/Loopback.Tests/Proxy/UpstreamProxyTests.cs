using System.Net;
using Rein.Common.Hosts;
using Rein.Operator.Credentials.Fetching;
using Rein.Operator.Settings;

namespace Rein.Loopback.Tests.Proxy;

public sealed class UpstreamProxyTests
{
    private const string Key = "real-key-0123456789";

    [Theory]
    [InlineData("http", "https")]
    [InlineData("http", "http")]
    [InlineData("https", "https")]
    public async Task Traffic_LeavesThroughTheProxy_AndRulesStillGoByItsDestination(string proxyScheme, string scheme)
    {
        using var squid = await Squid.StartAsync();
        await using var mesh =
            await StartAsync(squid, $"{proxyScheme}://{Squid.Login}@127.0.0.1:{(proxyScheme == "http" ? squid.Port : squid.TlsPort)}");
        var port = scheme == "http" ? mesh.Upstream.PlainPort : mesh.Upstream.TlsPort;

        var response = await mesh.Client.GetAsync($"{scheme}://a.test:{port}/");

        Assert.Equal("ok", await response.Content.ReadAsStringAsync());
        Assert.Equal(scheme == "https" ? $"Bearer {Key}" : null, mesh.Upstream.Last.Headers.GetValueOrDefault("Authorization"));
        Assert.DoesNotContain("Proxy-Authorization", mesh.Upstream.Last.Headers.Keys);
        Assert.Equal("egress_denied", await mesh.VerdictAsync($"{scheme}://b.test:{port}/"));
        Assert.Equal("egress_denied", await mesh.VerdictAsync($"http://127.0.0.1:{squid.Port}/"));
        Assert.All(mesh.Upstream.Dialled, endpoint => Assert.Contains(endpoint.Port, (int[])[squid.Port, squid.TlsPort]));

        // A tunnel is logged when it ends.
        await mesh.RestartAsync();
        await Eventually.Holds(() => Assert.Matches($"a.test:{port}/? agents ", squid.Log));
        Assert.DoesNotContain("b.test", squid.Log);
    }

    [Fact]
    public async Task HostOnTheBypassList_IsReachedDirectly()
    {
        using var squid = await Squid.StartAsync();
        await using var mesh = await StartAsync(squid, $"http://{Squid.Login}@127.0.0.1:{squid.Port}");

        Assert.Equal(HttpStatusCode.OK, (await mesh.Client.GetAsync("https://git.inside.test/")).StatusCode);
        Assert.Equal(MockUpstream.PublicAddress, Assert.Single(mesh.Upstream.Dialled).Address);
    }

    [Fact]
    public async Task WrongPassword_IsNamedAsTheCause_AndIsNotShown()
    {
        using var squid = await Squid.StartAsync();
        await using var mesh = await StartAsync(squid, $"http://agents:hunter2@127.0.0.1:{squid.Port}");

        var response = await mesh.Client.GetAsync($"https://a.test:{mesh.Upstream.TlsPort}/");

        Assert.Equal(HttpStatusCode.BadGateway, response.StatusCode);
        Assert.Matches("^(?!.*hunter2).*upstream proxy.*407", await response.Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task OperatorsOwnCalls_GoThroughItToo()
    {
        using var squid = await Squid.StartAsync();
        await using var server = await MockUpstream.StartAsync();
        var proxy = UpstreamProxy.Parse($"https://{Squid.Login}@127.0.0.1:{squid.TlsPort}", []);
        using (var handler = new SourceHandler(AllowedEndpoints.All, new Outbound($"{MockUpstream.CaBundle}\n{squid.CaPem}", proxy)))
        {
            using var client = handler.CreateClient();
            Assert.Equal(HttpStatusCode.OK, (await client.GetAsync($"https://a.test:{server.TlsPort}/")).StatusCode);
        }

        await Eventually.Holds(() => Assert.Contains($"CONNECT a.test:{server.TlsPort} agents ", squid.Log));
    }

    private static async Task<TestMesh> StartAsync(Squid squid, string url)
    {
        var mesh = await TestMesh.StartAsync("", options => options with
        {
            UpstreamProxy = UpstreamProxy.Parse(url, [".inside.test"]),
            UpstreamCaBundle = $"{MockUpstream.CaBundle}\n{squid.CaPem}",
        });
        Array.ForEach([squid.Port, squid.TlsPort], port => mesh.Upstream.Ports[port] = new IPEndPoint(IPAddress.Loopback, port));
        var (tls, plain) = (mesh.Upstream.TlsPort, mesh.Upstream.PlainPort);
        await mesh.ApplyAsync(
            Yaml.Allow($"{{host: a.test, ports: [{tls}, {plain}]}}, {{host: git.inside.test}}") + Yaml.Key(Key, $"hosts: ['a.test:{tls}']"));
        return mesh;
    }
}
