using System.Net;
using Rein.Common.Runs;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;
using Rein.Sidecar.Core.Records;

namespace Rein.Loopback.Tests.Runs;

public sealed class RunTests
{
    private const string Chat = "https://api.openai.com/v1/chat/completions";
    private const string Site = "https://a.test/";
    private const string Egress = "egress: {allow: [{connector: openai}, {host: a.test}]}";

    private static readonly string Question = Api.All["chat"].Request(stream: false, model: "gpt-4o");

    [Fact]
    public async Task EveryRecord_HasARun_AndTheHeaderGoesNoFurther()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy(Egress));

        var named = await mesh.RecordOfAsync(await mesh.InRunAsync("Task_1", Site));
        Assert.DoesNotContain(RunNames.Header, mesh.Upstream.Last.Headers.Keys);
        var unnamed = await mesh.RecordOfAsync(await mesh.Client.GetAsync(Site));
        var malformed = await mesh.InRunAsync("=cmd|' /C calc'", Site);

        Assert.Equal(("Task_1", mesh.Mesh.Sidecar.RunId), (named.RunId, unnamed.RunId));
        Assert.Equal((HttpStatusCode.BadRequest, unnamed.RunId), (malformed.StatusCode, (await mesh.RecordOfAsync(malformed)).RunId));
        Assert.Contains("x-rein-run names no run", await malformed.TextAsync());
    }

    [Theory]
    [InlineData("{}", false)]
    [InlineData("{namesRuns: true}", true)]
    public async Task SidecarOfOneRun_HeedsTheHeaderOnlyIfItsAgentOptsIn(string agent, bool heeds)
    {
        await using var mesh = await TestMesh.StartAsync(
            Yaml.Policy(Egress) + Yaml.Agent(TestMesh.Agent, agent),
            options => options with { ClientsNameAgents = false });

        var record = await mesh.RecordOfAsync(await mesh.InRunAsync("task", Site));

        Assert.Equal(heeds ? "task" : mesh.Mesh.Sidecar.RunId, record.RunId);
        Assert.DoesNotContain(RunNames.Header, mesh.Upstream.Last.Headers.Keys);
        (await mesh.ReinAsync("block", "--run", mesh.Mesh.Sidecar.RunId)).Succeeded();
        Assert.Equal("run_blocked", await mesh.VerdictInRunAsync("another", Site));
    }

    [Fact]
    public async Task BudgetAndRateOfARun_LeaveTheOthersAlone()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy($$"""
            {{Egress}}
            limits:
              budgets: [{name: task, tokens: 250, per: Total, scope: Run}]
              rates: [{name: calm, requests: 1, window: 1h, connector: site, scope: Run}]
            connectors: [{name: site, url: '{{Site}}'}]
            """));
        _ = new MockModel(mesh, new Turn("Fine."));
        async Task<string> TwiceAsync(string run, string url, string? body = null) =>
            $"{await mesh.VerdictInRunAsync(run, url, body)} {await mesh.VerdictInRunAsync(run, url, body)}";

        const string Long = """{"model":"gpt-4o","max_tokens":150}""";
        Assert.Equal(("allowed budget_exceeded", "allowed budget_exceeded"), (await TwiceAsync("a", Chat, Long), await TwiceAsync("b", Chat, Long)));
        Assert.Equal(("allowed rate_limited", "allowed rate_limited"), (await TwiceAsync("a", Site), await TwiceAsync("b", Site)));
        await Eventually.Holds(async () => Assert.Equal("120 of 250 tokens", (string?)(await mesh.AdminGetAsync("runs/a"))["budgets"]![0]!["text"]));
    }

    [Fact]
    public async Task BlockOfARun_CutsItsStream_IsProven_AndOutlivesARestart()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy(Egress));
        var resume = new TaskCompletionSource();
        _ = new MockModel(mesh, new Turn("Thinking ", "on")) { AfterEvent = MockModel.PauseAt("Thinking", resume.Task) };
        var streamed = Api.All["chat"].Request(stream: true);
        var (doomed, spared) = (await mesh.InRunAsync("Bad:Run", Chat, streamed), await mesh.InRunAsync("good", Chat, streamed));

        var proof = (await mesh.ReinAsync("block", "--run", "Bad:Run", "--reason", "Runaway")).Succeeded();

        Assert.Matches(@"^run Bad:Run blocked: enforced on 1 of 1 pods in \d+ ms", proof);
        Assert.Equal("Run 'Bad:Run' is blocked: Runaway", (string?)Api.ErrorOf(await doomed.TextAsync())["message"]);
        resume.SetResult();
        Assert.Equal("Thinking on", Api.All["chat"].TextOf(await spared.TextAsync()));
        await mesh.RestartAsync();
        Assert.Equal(("run_blocked", "allowed"), (await mesh.VerdictInRunAsync("Bad:Run", Site), await mesh.VerdictInRunAsync("good", Site)));
        (await mesh.ReinAsync("unblock", "--run", "Bad:Run")).Succeeded();
        Assert.Equal("allowed", await mesh.VerdictInRunAsync("Bad:Run", Site));
    }

    [Fact]
    public async Task Command_ListsRuns_AndPrintsATimelineThatSaysWhy()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy($"{Egress}\nrules: [{Calls.NoRemoval}]"));
        _ = new MockModel(mesh, Turn.Running("rm -rf /"));
        await mesh.VerdictInRunAsync("first", Site);
        await mesh.VerdictInRunAsync("second", Site);
        await mesh.VerdictInRunAsync("first", Chat, Question);
        await mesh.ItemsAsync("events?run=first", 2);

        Assert.Matches(
            @"(?s)first +billing-agent .* 2 +1 +\$0.0004 +- +denied: rule_denied\nsecond .* ok$", (await mesh.ReinAsync("runs")).Succeeded());
        Assert.Matches(
            "(?s)allowed .*GET a.test/\n.*denied .*tool bash  rule_denied  rule no-rm  Destructive command.$",
            (await mesh.ReinAsync("runs", "first")).Succeeded());
        Assert.Contains("No run has the ID 'third'", (await mesh.ReinAsync("runs", "third")).Failed());
        Assert.Contains("\"first\",\"bash\",\"Destructive command.\"", await mesh.Admin().GetStringAsync("events/export?run=first"));
    }

    [Fact]
    public async Task AgentThatReinRunStarted_IsListed_AndItsProgramKnowsItsRun()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy(Egress));
        string[] program = ["sh", "-c", "curl -s http://denied.test/ >/dev/null; echo $REIN_RUN_ID"];

        var outcome =
            await ReinCli.RunAsync(["run", "-f", mesh.ManifestDirectory, "--state", mesh.StateDirectory, "--agent", "coder", "--", .. program]);

        Assert.Contains($"timeline: rein runs {outcome.Succeeded()}", outcome.Error);
        Assert.Equal("coder", (string?)(await mesh.AdminGetAsync($"runs/{outcome.Succeeded()}"))["agent_id"]);
        Assert.Contains("coder", (await mesh.ItemsAsync("agents", 2)).Select(agent => (string?)agent["agent_id"]));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Record_NamesTheToolTheMessageAndWhatWasRedacted_AndArgumentsOnlyOnRequest(bool asks)
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy($$"""
            {{Egress}}
            packs: [{name: secrets}, {name: pii}]
            rules: [{{Calls.NoRemoval}}]
            audit: {arguments: {{Json.Of(asks)}}}
            """));
        _ = new MockModel(mesh, Turn.Running($"rm -rf / {Samples.Secret} ana.lopez@acme-mail.com {new string('x', 5000)}"));

        var record = await mesh.RecordOfAsync(await mesh.AskAsync("chat", stream: true, $"Use {Samples.Secret}"));

        Assert.Equal(("bash", "test", "no-rm", "Destructive command."), (record.Tool, record.Policy, record.Rule, record.RuleMessage));
        Assert.Equal(["github-pat"], record.Redacted!);
        var expected = $$"""{"command":"rm -rf / {{Samples.Placeholder}} [REDACTED:email] {{new string('x', 5000)}}""";
        Assert.Equal(asks ? $"{expected[..1000]}..." : null, Assert.Single(record.ToolCalls!).Arguments);
    }

    [Fact]
    public async Task ToolCall_IsNamedThoughNoRuleLooksAtIt()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy(Calls.Providers));
        _ = new MockModel(mesh, Turn.Running("ls"));

        foreach (var (api, stream) in Api.All.Keys.SelectMany(api => new[] { (api, true), (api, false) }))
        {
            Assert.Equal([new RecordedTool("bash")], (await mesh.RecordOfAsync(await mesh.AskAsync(api, stream))).ToolCalls!);
        }
    }
}
