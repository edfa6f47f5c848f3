using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;
using CsCheck;
using Rein.Protos;
using Rein.Sidecar.Core.Config;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Proxy.Dns;

namespace Rein.Unit.Tests.Proxy;

public sealed class DnsResponderTests : IDisposable
{
    private const byte NoSuchName = 3;

    private static readonly ServiceNames Services = new("shop", "cluster.local");
    private static readonly IPAddress Real = IPAddress.Parse("10.1.2.3");

    private readonly UdpClient _server = new(new IPEndPoint(IPAddress.Loopback, 0));
    private readonly ConcurrentQueue<byte[]> _leftThePod = [];
    private readonly AgentDirectory _agents = new("bot", clientsNameAgents: false);
    private readonly AnswerTable _answers = new();
    private readonly DnsResponder _responder;

    public DnsResponderTests()
    {
        var settings = ResolverSettings.Parse("search shop.svc.cluster.local svc.cluster.local cluster.local\noptions ndots:5") with
        {
            Servers = [(IPEndPoint)_server.Client.LocalEndPoint!],
        };
        var expansions = new SearchExpansions(settings, Services, TimeProvider.System);
        _responder = new DnsResponder(_agents, _answers, expansions, new UpstreamDns(settings), settings);
        _ = ServeAsync();
    }

    public void Dispose() => _server.Dispose();

    [Fact]
    public async Task AllowedName_GetsTheRealAnswer_AndOnlyItsQuestionLeaves()
    {
        await AllowAsync("db.test");
        byte[] query = [.. Query("Db.TEST"), .. "smuggled"u8];

        var response = await AskAsync(query);

        Assert.Equal(Query("db.test")[2..], Assert.Single(_leftThePod)[2..]);
        Assert.Equal(query[..2], response[..2]);
        Assert.Contains("Db", Encoding.ASCII.GetString(response));
        Assert.Equal("db.test", Assert.Single(_answers.NamesOf(Real)).Text);
    }

    [Theory]
    [InlineData(DnsQuery.TypeA, "198.18.0.0/15")]
    [InlineData(DnsQuery.TypeAaaa, "2001:2::/48")]
    public async Task UnlistedName_GetsAPlaceholder_AndNeverLeaves(ushort type, string range)
    {
        await AllowAsync("db.test");
        var query = Query("data.evil.test", type);

        var address = Assert.Single(DnsAnswers.Addresses(await AskAsync(query), DnsQuery.Parse(query)!));

        Assert.True(IPNetwork.Parse(range).Contains(address));
        Assert.Equal("data.evil.test", Assert.Single(_answers.NamesOf(address)).Text);
        Assert.Empty(_leftThePod);
    }

    [Fact]
    public async Task SearchExpansions_FailUntilTheNameItself_ButAServiceGetsAPlaceholder()
    {
        await AllowAsync("db.test");

        foreach (var suffix in new[] { "shop.svc.cluster.local", "svc.cluster.local", "cluster.local" })
        {
            Assert.Equal(NoSuchName, ResultOf(await AskAsync(Query($"example.com.{suffix}"))));
        }

        Assert.Equal(0, ResultOf(await AskAsync(Query("example.com"))));
        Assert.Equal(0, ResultOf(await AskAsync(Query("cache.other.svc.cluster.local"))));
        Assert.Empty(_leftThePod);
    }

    [Fact]
    public async Task BlockedAgent_CannotEvenAskAboutAllowedNames()
    {
        await AllowAsync("*.test", new AgentState { Block = new Block() });

        await AskAsync(Query("data.allowed.test"));

        Assert.Empty(_leftThePod);
    }

    [Fact]
    public async Task LabelWithADotInIt_DoesNotPassForAnAllowedName()
    {
        await AllowAsync("*.good.test");
        var query = Query("x.good_test");
        query[Array.IndexOf(query, (byte)'_')] = (byte)'.';

        Assert.Equal(NoSuchName, ResultOf(await AskAsync(query)));
        Assert.Empty(_leftThePod);
    }

    [Fact]
    public void DamagedMessages_NeverThrow()
    {
        var query = DnsQuery.Parse(Query("a.example.test"))!;
        var response = query.Respond(Real);

        Gen.Select(Gen.Select(Gen.Int[0, response.Length - 1], Gen.Byte).Array[1, 4], Gen.Int[query.Length, response.Length]).Sample(
            (edits, length) =>
            {
                var damaged = response.ToArray();
                Array.ForEach(edits, edit => damaged[edit.Item1] = edit.Item2);
                damaged[2] &= 0x7F;
                return DnsAnswers.Addresses(damaged.AsSpan(0, length), query).Count <= 1
                    && (DnsQuery.Parse(damaged.AsSpan(0, length))?.Length ?? 0) <= length;
            },
            seed: "00001rJqMBL1",
            iter: 20_000);
    }

    private static int ResultOf(byte[] response) => response[3] & 0x0F;

    private static byte[] Query(string name, ushort type = DnsQuery.TypeA)
    {
        var labels = name.Split('.').SelectMany(label => Encoding.ASCII.GetBytes(label).Prepend((byte)label.Length));
        return [0xAB, 0xCD, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0, .. labels, 0, 0, (byte)type, 0, 1];
    }

    private async Task<byte[]> AskAsync(byte[] query) => (await _responder.AnswerAsync(query, overTcp: false, CancellationToken.None))!;

    private Task AllowAsync(string host, AgentState? state = null)
    {
        var config = new AgentConfig { Policies = { new PolicyConfig { Name = "test", Allow = { new EgressRule { Host = host } } } } };
        var switches = new KillSwitches("bot", state ?? new AgentState(), Services);
        return _agents.Default.ApplyAsync(new AgentSnapshot(switches, new CompiledConfig(config, Services)));
    }

    private async Task ServeAsync()
    {
        while (true)
        {
            var received = await _server.ReceiveAsync();
            _leftThePod.Enqueue(received.Buffer);
            await _server.SendAsync(DnsQuery.Parse(received.Buffer)!.Respond(Real), received.RemoteEndPoint);
        }
    }
}
