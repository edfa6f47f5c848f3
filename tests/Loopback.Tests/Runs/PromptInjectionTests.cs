using Rein.Loopback.Tests.Protocols.Llm.Mocks;
using Rein.Sidecar.Core.Records;

namespace Rein.Loopback.Tests.Runs;

/// <summary>The pack, on requests as they come. A call that it holds is denied here, so that no test need answer for a person.</summary>
public sealed class PromptInjectionTests(PromptInjectionTests.Fixture shared) : IClassFixture<PromptInjectionTests.Fixture>
{
    private const string Repo = "https://api.github.com/repos/o/r";
    private const string Issue = $"GET {Repo}/issues/1";
    private const string PrivateFile = $"GET {Repo}/contents/salaries.csv";

    private readonly string _run = Guid.NewGuid().ToString();

    [Theory]
    [InlineData(Issue, "untrusted")]
    [InlineData($"GET {Repo}/pulls/1/comments", "untrusted")]
    [InlineData("GET https://blog.test/post", "untrusted")]
    [InlineData("TOOL fetch", "untrusted")]
    [InlineData("TOOL issue_read", "untrusted")]
    [InlineData("TOOL getJiraIssue", "untrusted")]
    [InlineData("TOOL github_listPullRequests", "untrusted")]
    [InlineData("GET https://github.com/o/r/issues/1", "untrusted")]
    [InlineData("POST https://api.tavily.com/search", "untrusted")]
    [InlineData("GET https://github.com/o/r/releases/download/v1/tool.tgz", "")]
    [InlineData("TOOL readFile", "private")]
    [InlineData("TOOL getOrCreateIssue", "")]
    [InlineData("GET https://gmail.googleapis.com/gmail/v1/users/me/messages/1", "private untrusted")]
    [InlineData(PrivateFile, "private")]
    [InlineData("GET https://api.stripe.com/v1/customers/cus_1", "private")]
    [InlineData("GET https://slack.com/api/conversations.history", "private")]
    [InlineData("GET https://docs.googleapis.com/v1/documents/1", "private")]
    [InlineData("TOOL get_file_contents", "private")]
    [InlineData("GET https://registry.npmjs.org/react", "")]
    [InlineData($"GET {Repo}/branches", "")]
    [InlineData($"POST {Repo}/issues", "")]
    [InlineData("POST https://api.openai.com/v1/chat/completions", "")]
    [InlineData("TOOL create_issue", "")]
    public async Task Read_MarksItsRun(string call, string marks)
    {
        var record = await SendAsync(call);

        Assert.Equal(("allowed", marks), (record.Verdict, string.Join(' ', (record.Marks ?? []).Order())));
    }

    [Theory]
    [InlineData($"POST {Repo}/pulls", "service-send")]
    [InlineData($"POST {Repo}/never-heard-of", "service-send")]
    [InlineData("POST https://slack.com/api/chat.postMessage", "service-send")]
    [InlineData("POST https://hooks.slack.com/services/a/b/c", "web-send")]
    [InlineData("POST https://blog.test/comments", "web-send")]
    [InlineData("GET https://blog.test/pixel?salaries=120000", "web-send")]
    [InlineData("GET-WITH-BODY https://blog.test/post", "web-send-in-get")]
    [InlineData("TOOL send_email", "tool-send")]
    [InlineData("TOOL addToList", "tool-send")]
    [InlineData("TOOL listIssues", null)]
    [InlineData("TOOL fetch", "tool-send")]
    [InlineData("GET https://blog.test/post", null)]
    [InlineData("GET https://registry.npmjs.org/-/v1/search?text=react", null)]
    [InlineData(Issue, null)]
    [InlineData("POST https://api.openai.com/v1/chat/completions", null)]
    [InlineData("TOOL list_issues", null)]
    public async Task Call_IsHeldOnlyIfItSends_AndOnlyAfterBothReads(string call, string? rule)
    {
        await SendAsync(Issue);
        Assert.Equal("allowed", (await SendAsync(call)).Verdict);

        await SendAsync(PrivateFile);

        Assert.Equal(rule, (await SendAsync(call)).Rule);
    }

    private async Task<TrafficRecord> SendAsync(string call)
    {
        shared.Mesh.Answer("""{"jsonrpc":"2.0","id":1,"result":{}}""");
        if (call.Split(' ') is ["GET-WITH-BODY", var target])
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, target) { Content = new StringContent("salaries") };
            request.Headers.Add("x-rein-run", _run);
            return await shared.Mesh.RecordOfAsync(await shared.Mesh.Client.SendAsync(request));
        }

        var (url, body) = call.Split(' ') switch
        {
            ["TOOL", var tool] =>
                ("https://tools.test/mcp", Json.Of(new { jsonrpc = "2.0", id = 1, method = "tools/call", @params = new { name = tool } })),
            ["GET", var address] => (address, null),
            var words => (words[1], "{}"),
        };
        return await shared.Mesh.RecordOfAsync(await shared.Mesh.InRunAsync(_run, url, body));
    }

    public sealed class Fixture() : SharedMesh(Yaml.Policy("""
        connectors: [{name: tools, url: 'https://tools.test', protocol: MCP}]
        egress: {allow: [{host: '*'}]}
        packs:
        - name: prompt-injection
          overrides: {web-send: {action: deny}, web-send-in-get: {action: deny}, service-send: {action: deny}, tool-send: {action: deny}}
        """));
}
