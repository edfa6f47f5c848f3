using Microsoft.AspNetCore.Http;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Loopback.Tests.Governance.Rules;

public sealed class ApprovalHoldTests(ApprovalHoldTests.Fixture shared) : IClassFixture<ApprovalHoldTests.Fixture>
{
    private static readonly Refusal Declined = new(Reasons.ApprovalDenied, "Declined.");

    private readonly TestMesh _mesh = shared.Mesh;

    [Theory]
    [InlineData("https://api.test/pay", """{"to":"a"}""", """{"to":"a"}""", """{"to":"b"}""")]
    [InlineData(
        "https://mcp.test/",
        """{"id":1,"method":"tools/call","params":{"name":"pay","arguments":{"to":"a"},"_meta":{"progressToken":1}}}""",
        """{"id":2,"method":"tools/call","params":{"name":"pay","arguments":{"to":"a"},"_meta":{"progressToken":2}}}""",
        """{"id":1,"method":"tools/call","params":{"name":"pay","arguments":{"to":"b"}}}""")]
    public async Task Digest_IsTheSameForARetryAndForNoOtherCall(string url, string first, string retry, string other)
    {
        var before = _mesh.Upstream.Requests.Count;
        var digests = new List<string>();
        foreach (var body in new[] { first, retry, other })
        {
            var sending = _mesh.Client.PostJsonAsync(url, body);
            var (call, decision) = await shared.Probes.NextHeldAsync();
            digests.Add(call.Digest);
            decision.SetResult(Declined);
            Assert.Equal("approval_denied", (await sending).Verdict());
        }

        Assert.Equal(digests[0], digests[1]);
        Assert.NotEqual(digests[0], digests[2]);
        Assert.Equal(before, _mesh.Upstream.Requests.Count);
    }

    [Fact]
    public async Task ApprovedMcpCall_IsNotHeldAgainForItsResult()
    {
        const string Result = """{"id":1,"result":{"content":[{"type":"text","text":"Paid."}]}}""";
        _mesh.Upstream.Handler = context => context.Response.WriteAsync(Result);

        var sending = _mesh.Client.PostJsonAsync("https://mcp.test/", """{"id":1,"method":"tools/call","params":{"name":"pay"}}""");
        (await shared.Probes.NextHeldAsync()).Decision.SetResult(null);

        Assert.Equal(Result, await (await sending.InTime()).TextAsync());
        Assert.Equal("pay {}", shared.Probes.ToolCalls.Last());
    }

    public sealed class Fixture() : ProbedMesh(Yaml.Policy("""
        connectors: [{name: tools, url: "https://mcp.test", protocol: MCP}]
        egress: {allow: [{host: api.test}, {connector: tools}]}
        rules:
        - {name: ask-path, match: {operation: http.request, when: "params.path == '/pay'"}, action: require_approval}
        - {name: ask-tool, match: {operation: pay}, action: require_approval}
        """));
}
