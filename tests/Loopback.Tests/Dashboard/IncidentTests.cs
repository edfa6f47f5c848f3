using Microsoft.Playwright;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;
using static Microsoft.Playwright.Assertions;

namespace Rein.Loopback.Tests.Dashboard;

/// <summary>The views for an incident, in a real browser. REIN_SCREENSHOTS names a folder to keep a picture of each in.</summary>
public sealed class IncidentTests(Browser browser) : IClassFixture<Browser>, IAsyncLifetime
{
    private const string Hostile = "<img src=x onerror=alert(1)>\u202e";
    private const string Chat = "https://api.openai.com/v1/chat/completions";

    private static readonly string Manifests = Yaml.Policy($$"""
        egress: {allow: [{connector: openai}, {host: docs.test}]}
        packs: [{name: secrets}]
        audit: {arguments: true}
        limits: {budgets: [{name: daily, usd: "0.01", per: Total}]}
        rules:
        - {name: web, match: {operation: http.request, when: "params.host == 'docs.test'"}, action: mark, mark: untrusted}
        - {name: no-rm, match: {operation: llm.tool_use, when: "params.input.command.contains('rm ')"}, action: deny, message: "No. {{Hostile}}"}
        """) + Yaml.Key("real-key-0123456789", "connector: openai")
        + Yaml.Credential("{agentSelector: {}, hosts: [a.test], source: {secretKeyRef: {name: gone, key: value}}}", "lost");

    private TestMesh _mesh = null!;
    private RunningProgram _dashboard = null!;
    private IPage _page = null!;

    public static TheoryData<int> Widths => [1440, 390];

    public async ValueTask InitializeAsync()
    {
        _mesh = await TestMesh.StartAsync(Manifests);
        _dashboard = new RunningProgram(ReinCli.Command("dashboard", "--state", _mesh.StateDirectory));
        await _mesh.VerdictInRunAsync("task-1", "https://docs.test/guide");
        _ = new MockModel(_mesh, body => body.Contains("Clean") ? Turn.Running($"rm {Hostile}", tool: Hostile) : Turn.Running("ls"));
        await _mesh.VerdictInRunAsync("task-1", Chat, Api.All["chat"].Request(stream: false, $"Use {Samples.Secret}", model: "gpt-4o"));
        await _mesh.VerdictInRunAsync("task-1", Chat, Api.All["chat"].Request(stream: false, "Clean up.", model: "gpt-4o"));
        await _mesh.VerdictInRunAsync("task-2", Chat, Api.All["chat"].Request(stream: false, model: Hostile));
        await _mesh.VerdictInRunAsync("task-2", "https://paste.test/new", "{}");
        _mesh.Upstream.Handler = context =>
        {
            context.Response.StatusCode = context.Request.Path == "/down" ? 502 : 200;
            return Task.CompletedTask;
        };
        await _mesh.VerdictInRunAsync("task-2", "https://docs.test/down");
        await _dashboard.WaitForAsync("http://");
    }

    public async ValueTask DisposeAsync()
    {
        await (_page?.CloseAsync() ?? Task.CompletedTask);
        _dashboard.Dispose();
        await _mesh.DisposeAsync();
        Assert.Empty(browser.Faults);
    }

    [Theory]
    [MemberData(nameof(Widths))]
    public async Task Run_IsShownAsATimeline_AndBlockedByKeyboard(int width)
    {
        await OpenAsync(width);
        await PressAsync(AriaRole.Link, "Runs");
        await PressAsync(AriaRole.Link, "task-1");

        await Expect(_page.Locator("#timeline li")).ToContainTextAsync(
            ["marked untrusted", "tool bashredacted github-pat", @"onerror=alert(1)>\u{202e} was denied by rule no-rm. No. <img"]);
        await Expect(_page.Locator("#timeline li").Last).ToContainTextAsync("$0.0008 so far");
        await PressAsync(AriaRole.Button, "Block run");
        await _page.Keyboard.TypeAsync($"{Hostile}\n");
        await Expect(_page.Locator("#timeline .proof")).ToContainTextAsync("Block of run task-1 enforced on 1 pod");
        Assert.Equal("run_blocked", await _mesh.VerdictInRunAsync("task-1", "https://docs.test/"));
        Assert.Equal("allowed", await _mesh.VerdictInRunAsync("task-2", "https://docs.test/"));
        await Expect(_page.Locator("#timeline li")).ToHaveCountAsync(4);
        await LookAsync($"runs-{width}");

        await PressAsync(AriaRole.Button, "Unblock run");
        await _page.Keyboard.PressAsync("Enter");
        await Expect(_page.Locator("#timeline .proof")).ToContainTextAsync("Unblock of run task-1 enforced");
        Assert.Equal("allowed", await _mesh.VerdictInRunAsync("task-1", "https://docs.test/"));
    }

    [Theory]
    [MemberData(nameof(Widths))]
    public async Task Overview_SaysWhy_Plots_AndGivesTheSmallestAllow(int width)
    {
        await OpenAsync(width);

        await Expect(_page.Locator("#traffic li", new() { HasText = "/down" }).Locator(".pill.warn").First).ToHaveTextAsync("failed 502");
        await Expect(_page.Locator("#traffic li", new() { HasText = "budget_exceeded" })).ToContainTextAsync("has no price, so the budget cannot");
        await Expect(_page.Locator(".plot h3")).ToContainTextAsync(["Denials: 3", "Errors: 1", "Mean latency", "against daily"]);
        await _page.Locator("#traffic summary", new() { HasText = "paste.test" }).PressAsync("Enter");
        await PressAsync(AriaRole.Button, "What would allow this?");
        var manifest = await _page.Locator(".allow pre").TextContentAsync();
        await LookAsync($"overview-{width}");

        await _mesh.ApplyAsync(manifest!, "allow.yaml");
        Assert.Equal("allowed", await _mesh.VerdictAsync("https://paste.test/new", "POST"));
        Assert.Equal("egress_denied", await _mesh.VerdictAsync("https://paste.test/other", "POST"));
    }

    [Fact]
    public async Task Filters_MatchPartOfAWord_AndSurviveAReload()
    {
        await OpenAsync(1440);
        var rows = _page.Locator("#traffic li");
        await Expect(rows).ToHaveCountAsync(6);

        await _page.GetByLabel("Model", new() { Exact = true }).FillAsync("GPT");
        await Expect(rows).ToHaveCountAsync(2);
        await _page.GetByLabel("Verdict").SelectOptionAsync("denied");
        await _page.ReloadAsync();
        await Expect(rows).ToHaveCountAsync(1);
        await Expect(_page.GetByLabel("Model", new() { Exact = true })).ToHaveValueAsync("GPT");

        (string Query, int Count)[] cases =
        [
            ("host=docs", 2), ($"trace={_mesh.Records.First().TraceId}", 1), ("q=onerror", 2), ($"q={Uri.EscapeDataString("%")}", 0),
            ("until=2020-01-01T00:00:00Z", 0), ("since=2020-01-01T00:00:00Z&verdict=denied", 3), ($"agent={Uri.EscapeDataString(Hostile)}", 0),
        ];
        foreach (var (query, count) in cases)
        {
            await _page.GotoAsync($"{_dashboard.Output.Trim()}?{query}");
            await Expect(_page.Locator("#traffic .summary")).ToHaveTextAsync("live");
            await Expect(rows).ToHaveCountAsync(count);
        }
    }

    [Fact]
    public async Task AllAgentsAndAConnector_AreBlockedAndLifted()
    {
        await OpenAsync(390);

        await _page.GetByLabel("What to block").FillAsync("openai");
        await _page.Keyboard.PressAsync("Enter");
        await _page.Keyboard.TypeAsync($"{Hostile}\n");
        await Expect(_page.Locator("#blocks li")).ToContainTextAsync("connector openai<img");
        Assert.Equal(("connector_blocked", "allowed"), (await _mesh.VerdictAsync(Chat), await _mesh.VerdictAsync("https://docs.test/")));

        await PressAsync(AriaRole.Button, "Lift");
        await _page.Keyboard.PressAsync("Enter");
        await Expect(_page.Locator("#blocks li")).ToHaveCountAsync(0);
        await PressAsync(AriaRole.Button, "Block all agents");
        await _page.Keyboard.PressAsync("Enter");
        await Expect(_page.Locator("#blocks .proof")).ToContainTextAsync("Block of all agents in namespace default enforced on 1 pod");
        Assert.Equal("agent_blocked", await _mesh.VerdictAsync("https://docs.test/"));
    }

    [Theory]
    [MemberData(nameof(Widths))]
    public async Task PoliciesAndCredentials_AreShownWithTheirHealth_AndNoKey(int width)
    {
        await OpenAsync(width);
        await PressAsync(AriaRole.Link, "Policies");

        await _page.Locator("#policies summary").PressAsync("Enter");
        await Expect(_page.Locator("#policies pre")).ToContainTextAsync("message: \"No. <img src=x onerror=alert(1)>\\U0000202e\"");
        await Expect(_page.Locator("#credentials li")).ToContainTextAsync(["for api.openai.com", "not ready"]);
        Assert.DoesNotContain("real-key", await _page.ContentAsync());
        await LookAsync($"policies-{width}");
    }

    [Theory]
    [MemberData(nameof(Widths))]
    public async Task Limits_AreChanged_UntilThePolicysFileChanges(int width)
    {
        await OpenAsync(width);
        await PressAsync(AriaRole.Button, "Limits");
        var dialog = _page.GetByRole(AriaRole.Dialog);

        await dialog.GetByLabel("Dollars").First.FillAsync(Hostile);
        await _page.Keyboard.PressAsync("Enter");
        await Expect(dialog.GetByRole(AriaRole.Alert)).ToContainTextAsync("is not an amount");
        (string Label, string Value)[] values =
            [("Dollars", "7.50"), ("Requests", "1"), ("Within", "1h"), ("Asked for", "gpt-4o"), ("Called instead", "gpt-4o-mini")];
        foreach (var (label, value) in values)
        {
            await dialog.GetByLabel(label).First.FillAsync(value);
        }

        await _page.Keyboard.PressAsync("Enter");
        await Expect(dialog.GetByRole(AriaRole.Status)).ToContainTextAsync("Saved.");
        await Expect(_page.Locator("#agents li")).ToContainTextAsync("of $7.50");
        await LookAsync($"limits-{width}");
        Assert.Equal("gpt-4o-mini", (await _mesh.RecordOfAsync(await _mesh.Client.PostJsonAsync(Chat, """{"model":"gpt-4o"}"""))).Model);
        Assert.Equal("rate_limited", await _mesh.VerdictAsync("https://docs.test/"));

        await dialog.GetByLabel("Opens").FillAsync($"{DateTime.UtcNow.AddHours(2):HH:mm}");
        await dialog.GetByLabel("Closes").FillAsync($"{DateTime.UtcNow.AddHours(3):HH:mm}");
        await _page.Keyboard.PressAsync("Enter");
        await Eventually.Holds(async () => Assert.Equal("outside_allowed_hours", await _mesh.VerdictAsync("https://docs.test/")));

        await _mesh.ApplyAsync(Manifests.Replace("0.01", "0.02"));
        Assert.Equal("allowed", await _mesh.VerdictAsync("https://docs.test/"));
    }

    private async Task OpenAsync(int width) => _page = await browser.OpenAsync(_dashboard.Output.Trim(), width);

    private Task PressAsync(AriaRole role, string name) => _page.GetByRole(role, new() { Name = name }).First.PressAsync("Enter");

    /// <summary>No text has become markup, and nothing is wider than the window.</summary>
    private async Task LookAsync(string name)
    {
        if (Environment.GetEnvironmentVariable("REIN_SCREENSHOTS") is { } folder)
        {
            await _page.ScreenshotAsync(new() { Path = Path.Combine(folder, $"{name}.png"), FullPage = true });
        }

        await Expect(_page.Locator("main img, dialog img")).ToHaveCountAsync(0);
        Assert.DoesNotContain('\u202e', await _page.Locator("body").InnerTextAsync());
        Assert.True(await _page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth"), "The page scrolls sideways.");
    }
}
