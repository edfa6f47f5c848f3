using System.Net;

namespace Rein.Loopback.Tests.Proxy.Capture;

public sealed class EgressTests
{
    [Fact]
    public async Task NoPolicy_DeniesWithoutResolvingTheName()
    {
        await using var mesh = await TestMesh.StartAsync("");

        var response = await mesh.Client.GetAsync("https://docs.example.com/page?secret=1");

        Assert.Equal(HttpStatusCode.Forbidden, response.StatusCode);
        Assert.Equal("denied", response.Header("x-rein-verdict"));
        Assert.Equal("false", response.Header("x-should-retry"));
        Assert.Matches("^[0-9a-f]{32}$", response.Header("x-rein-trace-id"));
        var body = await response.JsonAsync();
        Assert.Equal("egress_denied", (string?)body["error"]);
        Assert.Equal("No Policy allows GET docs.example.com:443/page.", (string?)body["message"]);
        Assert.Empty(mesh.Upstream.LookedUp);
        Assert.Empty(mesh.Upstream.Dialled);
        await Eventually.Holds(() => Assert.Equal(("denied", "/page"), (mesh.Records.Single().Verdict, mesh.Records.Single().Path)));
    }

    [Theory]
    [InlineData("https://api.openai.com/v1/models", "code", "egress_denied")]
    [InlineData("https://api.anthropic.com/v1/models", "type", "permission_error")]
    [InlineData("https://generativelanguage.googleapis.com/v1beta/models", "status", "PERMISSION_DENIED")]
    public async Task Denial_HasTheProvidersErrorShape(string url, string field, string expected)
    {
        await using var mesh = await TestMesh.StartAsync("");

        var error = (await (await mesh.Client.GetAsync(url)).JsonAsync())["error"]!;

        Assert.Equal(expected, (string?)error[field]);
        Assert.StartsWith("No Policy allows", (string?)error["message"]);
    }

    [Fact]
    public async Task HostRules_CoverOnlyTheirHostsPortsMethodsAndPaths()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Allow("""
            {host: exact.test}, {host: "*.example.com", methods: [get], paths: ["/docs/**"]}, {host: "odd.test:8080"}
            """));

        Assert.Equal("allowed", await mesh.VerdictAsync("https://exact.test/"));
        Assert.Equal("allowed", await mesh.VerdictAsync("http://exact.test/"));
        Assert.Equal("allowed", await mesh.VerdictAsync("http://odd.test:8080/"));
        Assert.Equal("allowed", await mesh.VerdictAsync("https://a.b.example.com/docs/x/y?z=/admin"));

        string[] denied =
        [
            "https://sub.exact.test/", "http://exact.test:8080/", "https://odd.test/", "https://example.com/docs/x",
            "https://notexample.com/docs/x", "https://a.example.com/admin", "https://a.example.com/docs/../admin",
            "https://a.example.com/docs/%2e%2e/admin", "https://a.example.com/docs/..%2fadmin",
        ];
        foreach (var url in denied)
        {
            Assert.Equal((url, "egress_denied"), (url, await mesh.VerdictAsync(url)));
        }

        Assert.Equal("egress_denied", await mesh.VerdictAsync("https://a.example.com/docs/x", "POST"));
    }

    [Fact]
    public async Task Deny_WinsOverAnyAllow_InEverySpelling()
    {
        await using var mesh = await TestMesh.StartAsync(
            Yaml.Allow("{host: '*'}") + Yaml.Policy("{egress: {deny: [{host: Blocked.Test}, {host: bücher.test}, {host: 203.0.113.9}]}}", "denies"));

        string[] spellings = ["blocked.test", "BLOCKED.test.", "xn--bcher-kva.test", "0xcb.0.0x71.9", "3405803785", "[::ffff:203.0.113.9]"];
        foreach (var authority in spellings)
        {
            await using var stream = await mesh.ConnectAsync($"{authority}:80");
            await stream.SendAsync($"GET / HTTP/1.1\r\nHost: {authority}\r\nConnection: close\r\n\r\n");
            Assert.Contains("x-rein-policy: denies", await stream.ReadToEndAsync());
        }

        Assert.Empty(mesh.Upstream.Dialled);
        Assert.Equal("allowed", await mesh.VerdictAsync("http://other.test/"));
    }

    [Fact]
    public async Task MethodOverrideHeader_IsJudgedToo()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Allow("{host: api.test, methods: [POST]}"));
        mesh.Client.DefaultRequestHeaders.Add("X-HTTP-Method-Override", "DELETE");

        Assert.Equal("egress_denied", await mesh.VerdictAsync("https://api.test/", "POST"));
    }

    [Theory]
    [InlineData("{host: '*.test'}", "10.1.2.3", "egress_denied")]
    [InlineData("{host: '*'}", "fd00::1", "egress_denied")]
    [InlineData("{host: '*'}", "64:ff9b::a01:203", "egress_denied")]
    [InlineData("{host: db.test}", "10.1.2.3", "allowed")]
    [InlineData("{host: db.test}", "127.0.0.1", "egress_denied")]
    [InlineData("{host: db.test}", "169.254.7.7", "egress_denied")]
    [InlineData("{host: db.test}, {cidr: 0.0.0.0/0}", "169.254.7.7", "egress_denied")]
    [InlineData("{host: db.test}, {cidr: 127.0.0.0/8}", "127.0.0.1", "allowed")]
    [InlineData("{host: '*.test'}, {cidr: 10.0.0.0/8}", "10.1.2.3", "allowed")]
    public async Task ResolvedAddress_MustBeWithinTheAllowsReach(string rules, string address, string expected)
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Allow(rules));
        mesh.Upstream.Names["db.test"] = [IPAddress.Parse(address)];

        Assert.Equal(expected, await mesh.VerdictAsync("http://db.test/"));
        Assert.Equal(expected == "allowed", !mesh.Upstream.Dialled.IsEmpty);
    }

    [Fact]
    public async Task DeniedRange_IsNeverDialled_EvenBehindAnAllowedName()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy("{egress: {allow: [{host: mixed.test}], deny: [{cidr: 10.9.0.0/16}]}}"));
        mesh.Upstream.Names["mixed.test"] = [IPAddress.Parse("10.9.0.1"), MockUpstream.PublicAddress];

        Assert.Equal("allowed", await mesh.VerdictAsync("http://mixed.test/"));
        Assert.Equal(MockUpstream.PublicAddress, Assert.Single(mesh.Upstream.Dialled).Address);
    }

    [Fact]
    public async Task Within_CapsPolicies_AndAllowsNothingItself()
    {
        await using var mesh = await TestMesh.StartAsync(
            Yaml.Allow("{host: a.example.com}, {host: outside.test}")
            + Yaml.ClusterPolicy("{egress: {within: [{host: '*.example.com'}], allow: [{host: cluster.test}]}}"));

        Assert.Equal("allowed", await mesh.VerdictAsync("http://a.example.com/"));
        Assert.Equal("allowed", await mesh.VerdictAsync("http://cluster.test/"));
        Assert.Equal("egress_denied", await mesh.VerdictAsync("http://b.example.com/"));
        Assert.Equal("cluster", (await mesh.Client.GetAsync("http://outside.test/")).Header("x-rein-policy"));
    }

    [Fact]
    public async Task Policy_CannotWidenAClusterPolicy_ByRedefiningItsConnector()
    {
        await using var mesh = await TestMesh.StartAsync(
            Yaml.ClusterPolicy("{connectors: [{name: llm, url: 'http://good.test'}], egress: {within: [{connector: llm}]}}")
            + Yaml.Policy("{connectors: [{name: llm, url: 'http://evil.test'}], egress: {allow: [{connector: llm}]}}"));

        Assert.Equal("egress_denied", await mesh.VerdictAsync("http://evil.test/"));
    }

    [Fact]
    public async Task AuditMode_RecordsItsDenies_ButStillBlocks()
    {
        const string Egress = "mode: Audit, egress: {allow: [{host: '*'}], deny: [{host: risky.test}]}";
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy($"{{{Egress}}}"));

        Assert.Equal("allowed", await mesh.VerdictAsync("http://risky.test/"));
        await Eventually.Holds(() => Assert.Equal("test", mesh.Records.Single().WouldDeny));

        await mesh.ApplyAsync(Yaml.Policy($"{{{Egress}, block: {{all: true}}}}"));
        Assert.Equal("agent_blocked", await mesh.VerdictAsync("http://risky.test/"));
    }

    [Theory]
    [InlineData("agents: [billing-agent]", "allowed")]
    [InlineData("agents: [other]", "egress_denied")]
    [InlineData("agents: []", "egress_denied")]
    [InlineData("agentSelector: {matchLabels: {team: billing}}", "allowed")]
    [InlineData("agentSelector: {matchExpressions: [{key: team, operator: NotIn, values: [billing]}]}", "egress_denied")]
    public async Task Policy_AppliesOnlyToTheAgentsThatItSelects(string scope, string expected)
    {
        await using var mesh = await TestMesh.StartAsync(
            Yaml.Agent(TestMesh.Agent, labels: "{team: billing}") + Yaml.Policy($"{{{scope}, egress: {{allow: [{{host: a.test}}]}}}}"));

        Assert.Equal(expected, await mesh.VerdictAsync("http://a.test/"));
    }
}
