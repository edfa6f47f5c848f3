using Rein.Common.Files;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;
using Rein.Operator.Ledger;

namespace Rein.Loopback.Tests.Runs;

public sealed class MarkTests
{
    private const string Read = "https://a.test/read";
    private const string Send = "https://a.test/send";

    private const string Rules = """
        egress: {allow: [{host: a.test}, {connector: openai}]}
        rules:
        - {name: read, match: {operation: http.request, when: "params.path.startsWith('/read')"}, action: mark, mark: untrusted}
        - {name: browse, match: {operation: llm.tool_use, when: "params.name == 'browse'"}, action: mark, mark: untrusted}
        - {name: never, match: {operation: http.request, when: "params.path == '/read/forbidden'"}, action: deny}
        - {name: send, match: {operation: http.request, when: "params.path == '/send' && 'untrusted' in context.marks"}, action: deny}
        - {name: shell, match: {operation: llm.tool_use, when: "params.name == 'bash' && 'untrusted' in context.marks"}, action: deny}
        """;

    [Fact]
    public async Task Mark_IsSetBeforeTheReplyBegins_OnlyOnItsRun_AndSurvivesARestart()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy(Rules));
        string? meanwhile = null;
        mesh.Upstream.Handler = async context => meanwhile = context.Request.Path == "/read" ? await mesh.VerdictInRunAsync("a", Send) : meanwhile;
        Assert.Equal("rule_denied", await mesh.VerdictInRunAsync("a", $"{Read}/forbidden"));
        Assert.Equal("allowed", await mesh.VerdictInRunAsync("a", Send));

        var record = await mesh.RecordOfAsync(await mesh.InRunAsync("a", Read));

        Assert.Equal(("rule_denied", "untrusted", null), (meanwhile, Assert.Single(record.Marks!), record.Rule));
        await mesh.RestartAsync();
        Assert.Equal(("rule_denied", "allowed"), (await mesh.VerdictInRunAsync("a", Send), await mesh.VerdictInRunAsync("b", Send)));
    }

    [Fact]
    public async Task MarkThatIsSetWhileAReplyStreams_HoldsForItsToolCall()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy(Rules));
        var resume = new TaskCompletionSource();
        _ = new MockModel(mesh, body => Turn.Running("ls", body.Contains("Look") ? "browse" : "bash"))
        {
            AfterEvent = MockModel.PauseAt("check", resume.Task),
        };
        var chat = Api.All["chat"];
        var streaming = await mesh.InRunAsync("a", chat.Url(stream: true), chat.Request(stream: true));

        Assert.Equal("allowed", await mesh.VerdictInRunAsync("a", chat.Url(stream: false), chat.Request(stream: false, "Look it up.")));
        resume.SetResult();

        Assert.Equal("rule_denied", (string?)Api.ErrorOf(await streaming.TextAsync())["code"]);
    }

    [Fact]
    public async Task MarkOfAPolicyInAuditMode_IsSeenOnlyByOthersInIt()
    {
        const string Enforced = """rules: [{name: real, match: {when: "'untrusted' in context.marks"}, action: deny}]""";
        await using var mesh = await TestMesh.StartAsync(
            Yaml.Allow("{host: a.test}", "allow") + Yaml.Policy($"mode: Audit\n{Rules}") + Yaml.Policy(Enforced, "enforced"));
        await mesh.VerdictInRunAsync("a", Read);

        var record = await mesh.RecordOfAsync(await mesh.InRunAsync("a", Send));

        Assert.Equal(("allowed", "test"), (record.Verdict, record.WouldDeny));
    }

    [Fact]
    public async Task WhileTheLedgerIsDown_ACallThatNeedsMarksIsRefused()
    {
        await using var mesh = await TestMesh.StartAsync(
            Yaml.Policy(Rules),
            options => options.WithOperator(hosted => hosted with { Ledger = new LedgerOptions { Postgres = "Host=127.0.0.1;Port=1" } }));

        Assert.Equal("marks_unavailable", await mesh.VerdictInRunAsync("a", Send));
    }

    [Fact]
    public async Task ExplainFixturesAndReplay_KnowMarks()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Allow("{host: a.test}"));
        foreach (var (run, url) in new[] { ("a", Send), ("a", Read), ("b", Send), ("a", Send) })
        {
            await mesh.RecordOfAsync(await mesh.InRunAsync(run, url));
        }

        await mesh.ItemsAsync("events", 4);
        using var folder = new TemporaryDirectory();
        var (policy, cases) = (Path.Combine(folder.Path, "policy.yaml"), Path.Combine(folder.Path, "cases.yaml"));
        await File.WriteAllTextAsync(policy, Yaml.Policy(Rules));
        await File.WriteAllTextAsync(cases, """
            scope: test
            tests:
            - {call: {operation: http.request, params: {path: /read}}, expect: {decision: allow, marks: [untrusted]}}
            - {call: {operation: http.request, params: {path: /send}, context: {marks: [untrusted]}}, expect: {decision: deny, rule: send}}
            - {name: wrong, call: {operation: http.request, params: {path: /send}}, expect: {decision: allow, marks: [untrusted]}}
            """);
        Task<Outcome> ExplainAsync(params string[] rest) => ReinCli.RunAsync(["explain", "-f", policy, "--agent", "bot", .. rest]);

        Assert.Contains("Marks:     untrusted", (await ExplainAsync("GET", Read)).Succeeded());
        Assert.Contains("Rule:      send", (await ExplainAsync("--mark", "untrusted", "GET", Send)).Failed());
        Assert.Matches("(?s)wrong.*expected marks: .untrusted.*2 passed", (await ReinCli.RunAsync("test", policy, "--fixtures", cases)).Failed());
        Assert.Matches(@"(?s)^1 of 4 recorded.*GET a.test/send +allowed +denied", (await mesh.ReinAsync("replay", "-f", policy)).Succeeded());
    }
}
