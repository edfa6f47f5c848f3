using System.CommandLine;
using System.Text;
using Microsoft.AspNetCore.Http;
using Rein.Common;
using Rein.Common.Files;

namespace Rein.Loopback.Tests.Commands.Explain;

public sealed class ExplainTests(ExplainTests.Fixture shared) : IClassFixture<ExplainTests.Fixture>
{
    private readonly TestMesh _mesh = shared.Mesh;

    [Theory]
    [InlineData("GET", "https://api.github.com/user", "", "Operation: github.user.get")]
    [InlineData("GET", "https://elsewhere.test/", "", "Message:   No Policy allows GET elsewhere.test:443/.")]
    [InlineData("DELETE", "https://api.github.com/repos/o/r", "", "Message:   No Policy allows the action 'github.repository.delete'")]
    [InlineData("POST", "https://api.stripe.com/v1/refunds", "amount=60000", "Rule:      large-refund")]
    [InlineData("POST", "https://api.stripe.com/v1/refunds", "amount=600", "Audit:     rule 'any-refund' of Policy 'trial' would deny")]
    [InlineData("POST", "https://mcp.test/", """{"id":1,"method":"tools/call","params":{"name":"erase"}}""", "Rule:      no-erase")]
    [InlineData("POST", "https://api.openai.com/v1/responses", """{"model":"huge"}""", "Reason:    model_denied")]
    [InlineData("POST", "https://api.openai.com/v1/responses", """{"model":"large"}""", "Model:     small, in place of large")]
    [InlineData("POST", "https://api.openai.com/v1/responses", """{"model":"small","input":"SECRET"}""", "Redacts:   params.body.input")]
    public async Task Explanation_AgreesWithTheRunningSidecar(string method, string url, string body, string line)
    {
        _mesh.Upstream.Handler = context => context.Response.WriteAsync("{}");
        body = body.Replace("SECRET", Samples.Secret);
        var type = body.StartsWith('{') ? "application/json" : "application/x-www-form-urlencoded";
        var content = body.Length == 0 ? null : new StringContent(body, Encoding.UTF8, type);
        var live = await _mesh.Client.SendAsync(new HttpRequestMessage(new HttpMethod(method), url) { Content = content });
        var sent = _mesh.Upstream.Requests.Count;

        var (exitCode, output) = await ExplainAsync(method, url, body);

        Assert.Contains(line, output);
        Assert.StartsWith($"Verdict:   {live.Header("x-rein-verdict")}\n", output);
        Assert.Contains(live.Header("x-rein-reason") ?? "", output);
        Assert.Contains(live.Header("x-rein-policy") ?? "", output);
        Assert.DoesNotContain(Samples.Secret, output);
        Assert.Equal((live.Verdict() == "allowed" ? 0 : 1, sent), (exitCode, _mesh.Upstream.Requests.Count));
    }

    [Theory]
    [InlineData("https://api.stripe.com/v1/payouts", 1, "Verdict:   held for approval\nPolicy:    test\nRule:      ask-payout\n")]
    [InlineData("https://api.stripe.com/v1/invoices", 0, "Unless:    small answers yes to rule 'rude' of Policy 'test': Is it rude?")]
    public async Task PeopleAndModels_AreNamedAndNotAsked(string url, int expectedCode, string text)
    {
        var (exitCode, output) = await ExplainAsync("POST", url, "amount=1");

        Assert.Contains(text, output);
        Assert.Equal(expectedCode, exitCode);
    }

    [Fact]
    public async Task UrlWithNoScheme_IsAnErrorThatSaysHowToWriteIt()
    {
        var error = await Assert.ThrowsAsync<UserException>(() => ExplainAsync("GET", "api.github.com/user", ""));

        Assert.Contains("Write it in full", error.Message);
    }

    private async Task<(int ExitCode, string Output)> ExplainAsync(string method, string url, string body)
    {
        using var folder = new TemporaryDirectory();
        var file = Path.Combine(folder.Path, "body");
        await File.WriteAllTextAsync(file, body);
        var output = new StringWriter();

        var parsed = Cli.Program.CreateRoot()
            .Parse(["explain", "-f", _mesh.ManifestDirectory, "--agent", TestMesh.Agent, method, url, "--body", file]);
        var exitCode = await parsed.InvokeAsync(new InvocationConfiguration { Output = output, EnableDefaultExceptionHandler = false });
        return (exitCode, output.ToString());
    }

    public sealed class Fixture() : SharedMesh(
        Yaml.Policy("""
            connectors: [{name: tools, url: "https://mcp.test", protocol: MCP}]
            egress: {allow: [{connector: github, actions: ["*.get"]}, {connector: stripe}, {connector: openai}, {connector: tools}]}
            models: {allow: [small], override: [{from: large, to: small}]}
            packs: [{name: secrets}]
            rules:
            - {name: large-refund, match: {operation: stripe.refund.create, when: "params.amount > 50000"}, action: deny}
            - {name: ask-payout, match: {operation: stripe.payout.create}, action: require_approval}
            - {name: no-erase, match: {operation: erase}, action: deny}
            - name: rude
              match: {operation: stripe.invoice.create}
              judge: {connector: openai, model: small, instruction: "Is it rude?"}
              action: deny
            """)
        + Yaml.Policy("{mode: Audit, rules: [{name: any-refund, match: {operation: stripe.refund.*}, action: deny}]}", "trial"));
}
