using System.Net;
using System.Net.WebSockets;
using System.Text.Json.Nodes;

namespace Rein.Loopback.Tests.Governance.Agents;

public sealed class BlockTests
{
    private static readonly string Allowed =
        Yaml.Allow("{connector: openai}, {connector: stripe}, {host: web.test}, {host: db.test, ports: [5432], protocol: TCP}");

    private static readonly string Blocked = Yaml.Agent(TestMesh.Agent, "{blocked: true, reason: Refund loop}");

    [Fact]
    public async Task Block_AnswersEveryRequest_AndUnblockRestores()
    {
        await using var mesh = await TestMesh.StartAsync(Allowed);
        Assert.Equal("allowed", await mesh.VerdictAsync("https://api.openai.com/v1/models"));

        await mesh.ApplyAsync(Allowed + Blocked);

        var response = await mesh.Client.GetAsync("https://api.openai.com/v1/models");
        var expected = JsonNode.Parse("""
            {"error": "agent_blocked", "message": "Agent 'billing-agent' is blocked: Refund loop", "agent_id": "billing-agent"}
            """);
        Assert.Equal(HttpStatusCode.Forbidden, response.StatusCode);
        Assert.True(JsonNode.DeepEquals(expected, await response.JsonAsync()));
        Assert.Equal("agent_blocked", await mesh.VerdictAsync("http://unlisted.test/"));
        Assert.Equal("agent_blocked", (await mesh.Direct.GetAsync("/openai/v1/models")).Verdict());
        Assert.Single(mesh.Upstream.Requests);

        await mesh.ApplyAsync(Allowed);
        Assert.Equal("allowed", await mesh.VerdictAsync("https://api.openai.com/v1/models"));
    }

    [Theory]
    [InlineData("1.1")]
    [InlineData("2.0")]
    public async Task Block_CutsAStreamInFlight_AtBothEnds(string version)
    {
        await using var mesh = await TestMesh.StartAsync(Allowed);
        var upstreamHungUp = new TaskCompletionSource();
        mesh.Upstream.Handler = async context =>
        {
            await MockRoutes.StreamUntilHungUpAsync(context);
            upstreamHungUp.SetResult();
        };
        mesh.Client.DefaultRequestVersion = Version.Parse(version);
        var stream = await mesh.Client.GetStreamAsync("https://web.test/stream");
        await stream.ReadUntilAsync("first\n\n");

        await mesh.ApplyAsync(Allowed + Blocked);

        // The record is written as the flow ends, so this shows that the cut came before the ACK.
        Assert.Equal("agent_blocked", Assert.Single(mesh.Records).Reason);
        await Assert.ThrowsAnyAsync<IOException>(() => stream.CopyToAsync(Stream.Null).InTime());
        await upstreamHungUp.Task.InTime();
    }

    [Fact]
    public async Task Block_AnswersARequestThatIsWaitingForItsUpstream()
    {
        await using var mesh = await TestMesh.StartAsync(Allowed);
        mesh.Upstream.Handler = context => Task.Delay(Timeout.Infinite, context.RequestAborted);
        var waiting = mesh.VerdictAsync("https://web.test/slow");
        await Eventually.Holds(() => Assert.Single(mesh.Upstream.Requests));

        await mesh.ApplyAsync(Allowed + Blocked);

        Assert.Equal("agent_blocked", await waiting);
    }

    [Fact]
    public async Task Block_ClosesWebSocketsAndTunnels()
    {
        using var database = new TcpServer("hello\n");
        await using var mesh = await TestMesh.StartAsync(Allowed);
        mesh.Upstream.Ports[5432] = database.EndPoint;
        using var socket = await mesh.OpenWebSocketAsync("wss://web.test/socket");
        await using var tunnel = await mesh.ConnectAsync("db.test:5432");
        await tunnel.ReadUntilAsync("hello\n");

        await mesh.ApplyAsync(Allowed + Blocked);

        await Assert.ThrowsAsync<WebSocketException>(socket.ReceiveTextAsync);
        Assert.Equal("", await tunnel.ReadToEndAsync());
        await database.HungUp.InTime();

        await using var again = await mesh.DialAsync();
        await again.SendAsync("CONNECT db.test:5432 HTTP/1.1\r\n\r\n");
        Assert.Matches("^HTTP/1.1 403(.|\n)*agent_blocked", await again.ReadToEndAsync());
    }

    [Fact]
    public async Task ConnectorBlock_CutsThatConnectorAlone()
    {
        await using var mesh = await TestMesh.StartAsync(Allowed);
        var stripe = await mesh.Client.GetStreamAsync("https://api.stripe.com/stream");
        using var other = await mesh.OpenWebSocketAsync("wss://web.test/socket");

        await mesh.ApplyAsync(Allowed + Yaml.Policy("{block: {connectors: [stripe], reason: Incident 41}}", "incident"));

        await stripe.ReadToEndAsync();
        var response = await mesh.Client.GetAsync("https://api.stripe.com/v1/charges");
        Assert.Equal(("connector_blocked", "incident"), (response.Verdict(), response.Header("x-rein-policy")));
        Assert.Contains("Connector 'stripe' is blocked: Incident 41", await response.Content.ReadAsStringAsync());
        await other.SendTextAsync("still here");
        Assert.Equal("still here", await other.ReceiveTextAsync());
    }

    [Fact]
    public async Task ConnectorBlock_CoversACustomConnector_HoweverItsHostWasAllowed()
    {
        await using var mesh = await TestMesh.StartAsync(
            Yaml.Policy("{connectors: [{name: llm, url: 'http://gateway.test/llm'}], egress: {allow: [{host: gateway.test}]}}")
            + Yaml.ClusterPolicy("{block: {connectors: [llm]}}"));

        Assert.Equal("connector_blocked", await mesh.VerdictAsync("http://gateway.test/llm/v1/models"));
        Assert.Equal("allowed", await mesh.VerdictAsync("http://gateway.test/other"));
    }

    [Fact]
    public async Task RemovingAnAllow_CutsItsStreams()
    {
        await using var mesh = await TestMesh.StartAsync(Allowed);
        var stream = await mesh.Client.GetStreamAsync("https://web.test/stream");

        await mesh.ApplyAsync(Yaml.Allow("{connector: openai}"));

        await Assert.ThrowsAnyAsync<IOException>(() => stream.CopyToAsync(Stream.Null).InTime());
    }

    [Fact]
    public async Task Block_LetsNothingThrough_OnceAcknowledged_UnderConcurrentTraffic()
    {
        await using var mesh = await TestMesh.StartAsync(Allowed);
        var acknowledged = false;
        async Task CallUntilBlockedAsync()
        {
            while (!Volatile.Read(ref acknowledged))
            {
                await ((Task)mesh.VerdictAsync("http://web.test/")).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            Assert.Equal("agent_blocked", await mesh.VerdictAsync("http://web.test/"));
        }

        var callers = Enumerable.Range(0, 8).Select(_ => CallUntilBlockedAsync()).ToList();
        await Eventually.Holds(() => Assert.True(mesh.Upstream.Requests.Count > 50));
        await mesh.ApplyAsync(Allowed + Blocked);
        Volatile.Write(ref acknowledged, true);

        await Task.WhenAll(callers).InTime();
    }
}
