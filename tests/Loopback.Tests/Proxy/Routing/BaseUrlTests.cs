using System.Net;

namespace Rein.Loopback.Tests.Proxy.Routing;

public sealed class BaseUrlTests
{
    private static readonly string Manifests =
        Yaml.Policy("""
            agents: [billing-agent, helper]
            connectors: [{name: local-llm, url: "http://vllm.test:8000/api/", protocol: OpenAI}]
            egress: {allow: [{connector: openai}, {connector: local-llm}]}
            """)
        + Yaml.Agent("stopped", "{blocked: true}");

    [Theory]
    [InlineData("/openai/v1/models?limit=1", "api.openai.com", "/v1/models?limit=1")]
    [InlineData("/agents/helper/openai/v1/models", "api.openai.com", "/v1/models")]
    [InlineData("/local-llm/v1/models", "vllm.test:8000", "/api/v1/models")]
    public async Task BaseUrl_ForwardsToTheConnector(string path, string host, string target)
    {
        await using var mesh = await TestMesh.StartAsync(Manifests);

        Assert.Equal("allowed", (await mesh.Direct.GetAsync(path)).Verdict());
        Assert.Equal((host, target), (mesh.Upstream.Last.Headers["Host"], mesh.Upstream.Last.Target));

        // A client may have the proxy set as well.
        Assert.Equal("allowed", await mesh.VerdictAsync(mesh.ProxyUrl + path));
        await using var tunnel = await mesh.ConnectAsync($"127.0.0.1:{mesh.Mesh.ProxyPort}");
        await tunnel.SendAsync($"GET {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nConnection: close\r\n\r\n");
        Assert.Contains("x-rein-verdict: allowed", await tunnel.ReadToEndAsync());
    }

    [Theory]
    [InlineData("/anthropic/v1/models")]
    [InlineData("/nonsense/v1/models")]
    [InlineData("/local-llm/%2e%2e/admin")]
    [InlineData("/agents/stranger/openai/v1/models")]
    public async Task BaseUrl_IsSubjectToEgressRules(string path)
    {
        await using var mesh = await TestMesh.StartAsync(Manifests);
        var verbatim = new Uri(mesh.ProxyUrl + path, new UriCreationOptions { DangerousDisablePathAndQueryCanonicalization = true });

        Assert.Equal("egress_denied", (await mesh.Direct.GetAsync(verbatim)).Verdict());
    }

    [Theory]
    [InlineData("Host", "rebound.test")]
    [InlineData("Sec-Fetch-Site", "cross-site")]
    public async Task WebPage_CannotUseABaseUrl(string header, string value)
    {
        await using var mesh = await TestMesh.StartAsync(Manifests);
        mesh.Direct.DefaultRequestHeaders.Add(header, value);

        Assert.Equal("egress_denied", (await mesh.Direct.GetAsync("/openai/v1/models")).Verdict());
    }

    [Theory]
    [InlineData("stopped", "/agents/helper", "helper", "stopped")]
    [InlineData(null, "/agents/stopped", "helper", "stopped")]
    [InlineData(null, "", "stopped", "stopped")]
    [InlineData(null, "", null, "billing-agent")]
    [InlineData("newcomer", "", null, "newcomer")]
    public async Task Agent_IsNamedByHeaderThenPathThenProxyUser(string? header, string prefix, string? proxyUser, string expected)
    {
        await using var mesh = await TestMesh.StartAsync(Manifests);
        var request = new HttpRequestMessage(HttpMethod.Get, $"{prefix}/health");
        request.Headers.Add("x-agent-id", header is null ? [] : [header]);
        request.Headers.ProxyAuthorization = new("Basic", Convert.ToBase64String(System.Text.Encoding.UTF8.GetBytes($"{proxyUser}:x")));

        var health = await (await mesh.Direct.SendAsync(request)).JsonAsync();

        Assert.Equal(("ok", expected), ((string?)health["status"], (string?)health["agent_id"]));
        Assert.True((long)health["uptime_ms"]! >= 0);
    }

    [Fact]
    public async Task ProxyUserOnConnect_NamesTheAgentInside()
    {
        await using var mesh = await TestMesh.StartAsync(Manifests);
        var proxy = mesh.ProxyUrl.Replace("//", "//stopped:x@");

        var curl = await RunningProgram.RunAsync([Tools.Need("curl"), "-sS", "--proxy", proxy, "--cacert", mesh.CaFile, "https://api.openai.com/"]);

        Assert.Contains("Agent 'stopped' is blocked", curl.Succeeded());
    }

    [Fact]
    public async Task FixedIdentity_IgnoresEveryClaim()
    {
        await using var mesh = await TestMesh.StartAsync(Manifests, options => options with { Agent = "stopped", ClientsNameAgents = false });
        mesh.Direct.DefaultRequestHeaders.Add("x-agent-id", "helper");

        Assert.Equal("agent_blocked", (await mesh.Direct.GetAsync("/agents/helper/openai/v1/models")).Verdict());
    }

    [Fact]
    public async Task MalformedAgentName_IsRefused()
    {
        await using var mesh = await TestMesh.StartAsync(Manifests);
        mesh.Direct.DefaultRequestHeaders.Add("x-agent-id", "../Other Agent");

        var response = await mesh.Direct.GetAsync("/openai/v1/models");

        Assert.Equal((HttpStatusCode.Forbidden, "agent_unknown"), (response.StatusCode, response.Verdict()));
    }
}
