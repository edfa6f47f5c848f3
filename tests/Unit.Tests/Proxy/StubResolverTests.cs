using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Rein.Sidecar.Proxy.Dns;

namespace Rein.Unit.Tests.Proxy;

public sealed class StubResolverTests : IDisposable
{
    private const string Hosts = "127.0.0.1\tlocalhost\r\n::1 localhost ip6-localhost\n# 10.0.0.9 old.test\n10.0.0.7 Alias.Test other.test # note\n";

    private readonly UdpClient _server = new(new IPEndPoint(IPAddress.Loopback, 0));
    private readonly ConcurrentQueue<string> _asked = [];

    public void Dispose() => _server.Dispose();

    [Theory]
    [InlineData("localhost", "127.0.0.1 ::1")]
    [InlineData("alias.test", "10.0.0.7")]
    [InlineData("old.test", "")]
    [InlineData("note", "")]
    public void HostsFile_GivesEveryAddressOfAName(string name, string expected) =>
        Assert.Equal(expected, string.Join(' ', new HostsFile(Hosts).AddressesOf(name).AsEnumerable()));

    [Theory]
    [InlineData("options timeout:1 ndots:5", "db.shop", "db.shop.team.svc.test db.shop.svc.test", "10.0.0.1 fd00::1")]
    [InlineData("options ndots:2", "a.b.example", "a.b.example a.b.example.team.svc.test a.b.example.svc.test", "")]
    [InlineData("", "db.shop.svc.test", "db.shop.svc.test", "10.0.0.1 fd00::1")]
    [InlineData("", "other.test", "", "10.0.0.7")]
    public async Task Name_IsSearchedForAsTheCLibraryWould(string options, string name, string asked, string expected)
    {
        var settings = ResolverSettings.Parse($"search team.svc.test svc.test\n{options}");
        var resolver = new StubResolver(new HostsFile(Hosts), settings with { Servers = [(IPEndPoint)_server.Client.LocalEndPoint!] });
        _ = ServeAsync();

        var addresses = await resolver.LookUpAsync(name).InTime();

        Assert.Equal((asked, expected), (string.Join(' ', _asked.Distinct()), string.Join(' ', addresses.AsEnumerable())));
    }

    private async Task ServeAsync()
    {
        while (true)
        {
            var received = await _server.ReceiveAsync();
            var query = DnsQuery.Parse(received.Buffer)!;
            _asked.Enqueue(query.Name!.Text);
            var address = IPAddress.Parse(query.Type == DnsQuery.TypeA ? "10.0.0.1" : "fd00::1");
            var response = query.Name.Text == "db.shop.svc.test" ? query.Respond(address) : query.Respond(DnsResult.NoSuchName);
            await _server.SendAsync(response, received.RemoteEndPoint);
        }
    }
}
