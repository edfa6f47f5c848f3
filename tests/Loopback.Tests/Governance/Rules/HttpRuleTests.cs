using System.Net;
using System.Text;
using Google.Protobuf.WellKnownTypes;
using Microsoft.Extensions.DependencyInjection;
using Rein.Protos;
using Rein.Protos.Xds;
using Rein.Sidecar.ControlPlane;

namespace Rein.Loopback.Tests.Governance.Rules;

public sealed class HttpRuleTests(HttpRuleTests.Fixture shared) : IClassFixture<HttpRuleTests.Fixture>
{
    private readonly TestMesh _mesh = shared.Mesh;

    [Theory]
    [InlineData("DELETE", "/items/1", "no-delete")]
    [InlineData("GET", "/admin/users", "no-admin")]
    [InlineData("GET", "/%61dmin/users", "no-admin")]
    [InlineData("GET", "//docs/../admin/users", "no-admin")]
    [InlineData("GET", "/items?force=%74rue", "no-force")]
    public async Task MatchingRequest_IsDeniedWithItsRule(string method, string target, string rule)
    {
        var url = new Uri($"https://api.test{target}", new UriCreationOptions { DangerousDisablePathAndQueryCanonicalization = true });
        var before = _mesh.Upstream.Requests.Count;

        var response = await _mesh.Client.SendAsync(new HttpRequestMessage(new HttpMethod(method), url));

        Assert.Equal((HttpStatusCode.Forbidden, "rule_denied"), (response.StatusCode, response.Verdict()));
        Assert.Equal(("test", rule), (response.Header("x-rein-policy"), response.Header("x-rein-rule")));
        Assert.Equal(before, _mesh.Upstream.Requests.Count);
        var record = await _mesh.RecordOfAsync(response);
        Assert.Equal(("http.request", rule), (record.Operation, record.Rule));
    }

    [Fact]
    public async Task MethodOverrideHeader_IsJudgedToo()
    {
        var request = new HttpRequestMessage(HttpMethod.Post, "https://api.test/items/1") { Headers = { { "X-HTTP-Method-Override", "delete" } } };

        Assert.Equal("no-delete", (await _mesh.Client.SendAsync(request)).Header("x-rein-rule"));
    }

    [Theory]
    [InlineData("application/json", """{ "a": 1.50, "note": "key KEY", "b": "\u00e9" }""", "[REDACTED:github-pat]")]
    [InlineData("application/x-www-form-urlencoded", "a=1+2&note=KEY&b=%c3%a9", "%5BREDACTED%3Agithub-pat%5D")]
    [InlineData("multipart/form-data; boundary=x", "--x\r\nContent-Disposition: form-data; name=a\r\n\r\nKEY\r\n--x--\r\n", "[REDACTED:github-pat]")]
    [InlineData("text/plain", "the key is KEY.", "[REDACTED:github-pat]")]
    public async Task SecretInABody_IsReplacedAndNothingElseChanges(string type, string template, string placeholder)
    {
        var content = new ByteArrayContent(Encoding.UTF8.GetBytes(template.Replace("KEY", Samples.Secret)));
        content.Headers.Add("Content-Type", type);

        var response = await _mesh.Client.PostAsync("https://api.test/echo", content);

        Assert.Equal(template.Replace("KEY", placeholder), await response.Content.ReadAsStringAsync());
        Assert.Equal(("allowed", "secrets-redact"), (response.Verdict(), response.Header("x-rein-rule")));
    }

    [Fact]
    public async Task SecretInTheUrl_IsRedactedInTheQueryAndRefusedInThePath()
    {
        await _mesh.Client.GetAsync($"https://api.test/search?a=b+c&q={Samples.Secret}");

        Assert.Equal("/search?a=b+c&q=%5BREDACTED%3Agithub-pat%5D", _mesh.Upstream.Last.Target);
        Assert.Equal("rule_denied", await _mesh.VerdictAsync($"https://api.test/{Samples.Secret}"));
    }

    [Fact]
    public async Task AuditModeAndLogRules_OnlyRecord()
    {
        var response = await _mesh.Client.PutAsync("https://api.test/echo", new StringContent("hello"));

        Assert.Equal("hello", await response.Content.ReadAsStringAsync());
        var record = await _mesh.RecordOfAsync(response);
        Assert.Equal(("allowed", "trial"), (record.Verdict, record.WouldDeny));
        Assert.Equal(
            [("no-put", "deny", false), ("note-put", "log", true)],
            record.Matches!.Select(match => (match.Rule, match.Action, match.Enforced)));
    }

    [Fact]
    public async Task RateCounters_SurviveAConfigChange()
    {
        Assert.Equal("allowed", await _mesh.VerdictAsync("https://api.test/once"));

        await _mesh.ApplyAsync(Yaml.Allow("{host: other.test}", "other"), "other.yaml");

        Assert.Equal("rule_denied", await _mesh.VerdictAsync("https://api.test/once"));
    }

    [Fact]
    public async Task RulesThatTheSidecarCannotCompile_AreRejectedAndTheLastGoodOnesStay()
    {
        const string Rules = """{"rules":[{"name":"r","action":"shrug"}]}""";
        var newer = new AgentConfig { Policies = { new PolicyConfig { Name = "newer", RulesJson = Rules } } };
        var receiver = _mesh.Mesh.Sidecar.Services.GetRequiredService<ConfigReceiver>();

        var rejection = await receiver.ApplyAsync(ResourceTypes.AgentConfig, new Resource { Name = TestMesh.Agent, Resource_ = Any.Pack(newer) });

        Assert.StartsWith("The rules of Policy 'newer' do not compile in this sidecar: rules[0].action", rejection);
        Assert.Equal("rule_denied", await _mesh.VerdictAsync("https://api.test/admin"));
    }

    public sealed class Fixture() : SharedMesh(
        Yaml.Policy("""
            egress: {allow: [{host: api.test}]}
            packs: [{name: secrets}]
            defs: {removal: "params.method == 'delete'"}
            rules:
            - {name: no-delete, match: {operation: http.request, when: removal}, action: deny, message: Nothing is deleted.}
            - {name: no-admin, match: {operation: http.request, when: "params.path.startsWith('/admin')"}, action: deny}
            - {name: no-force, match: {operation: http.request, when: "params.query.force == 'true'"}, action: deny}
            - {name: note-put, match: {operation: http.request, when: "params.method == 'put'"}, action: log}
            - {name: once, match: {when: "params.path == '/once' && rateCount('once', '1h') > 1"}, action: deny}
            """)
        + Yaml.Policy("""{mode: Audit, rules: [{name: no-put, match: {when: "params.method == 'put'"}, action: deny}]}""", "trial"));
}
