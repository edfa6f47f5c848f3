using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http;
using Rein.Common.Files;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Commands.Standalone;

/// <summary>The commands around <c>rein run</c>, each in a process of its own, with one state folder.</summary>
public sealed class SharedStateTests : IAsyncLifetime, IDisposable
{
    private readonly TemporaryDirectory _folder = new();
    private MockUpstream _upstream = null!;

    private string State => Path.Combine(_folder.Path, "state");

    private string Manifest => Path.Combine(_folder.Path, "rein.yaml");

    /// <summary>Makes a call of 120 tokens, and prints its verdict and any reason.</summary>
    private string Ask => $$"""
        curl -s -o /dev/null -w '%header{x-rein-verdict} %header{x-rein-reason}\n' -H content-type:application/json \
          -d '{"model":"m","max_tokens":100,"messages":[]}' http://127.0.0.1:{{_upstream.PlainPort}}/v1/chat/completions
        """;

    public async ValueTask InitializeAsync()
    {
        Tools.Need("curl");
        _upstream = await MockUpstream.StartAsync();
        _upstream.Handler = context => Results.Text(Api.All["chat"].Whole(new Turn("Hi.")), "application/json").ExecuteAsync(context);
        await WritePolicyAsync("");
    }

    public ValueTask DisposeAsync()
    {
        Dispose();
        return _upstream.DisposeAsync();
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Block_ReachesEveryRunAndServe_AndCountsThemAll()
    {
        var loop = $"while :; do {Ask}; sleep 0.1; done";
        using var serve =
            new RunningProgram(ReinCli.Command("serve", "-f", Manifest, "--agent", "bot", "--port", "0", "--admin-port", "0", "--state", State));
        using var first = Run(loop);
        using var second = Run(loop);
        await Task.WhenAll(first.WaitForAsync("allowed"), second.WaitForAsync("allowed"), serve.WaitForAsync("127.0.0.1"));

        Assert.Contains("3 of 3", await ReinAsync("block", "bot"));
        var served = _upstream.Requests.Count;
        await Task.WhenAll(first.WaitForAsync("agent_blocked"), second.WaitForAsync("agent_blocked"));
        Assert.Equal(served, _upstream.Requests.Count);

        Assert.Contains("3 of 3", await ReinAsync("unblock", "bot"));
        await Eventually.Holds(() => Assert.Matches("agent_blocked\nallowed", second.Output));
    }

    [Fact]
    public async Task WithNothingRunning_EventsUsageSuggestAndBlockWork()
    {
        Assert.StartsWith("allowed", await RunToEndAsync($"{Ask}; curl -s http://127.0.0.1:1/wanted"));

        Assert.Contains("egress_denied", await ReinAsync("events"));
        Assert.Matches(@"bot .*\b20\b", await ReinAsync("usage"));
        Assert.Contains("127.0.0.1", await ReinAsync("suggest", "--agent", "bot"));
        await ReinAsync("block", "bot");
        Assert.Equal("denied agent_blocked", await RunToEndAsync(Ask));
    }

    [Fact]
    public async Task RunsSideBySide_ShareOneBudget_AndOneChainOfRecords()
    {
        await WritePolicyAsync("limits: {budgets: [{name: few, tokens: 1200, per: Total}]}");

        var outputs = await Task.WhenAll(Enumerable.Range(0, 3).Select(_ => RunToEndAsync($"for i in 1 2 3 4 5 6; do {Ask}; done")));

        Assert.InRange(_upstream.Requests.Count, 6, 10);
        Assert.Equal(18 - _upstream.Requests.Count, outputs.Sum(output => Regex.Count(output, "budget_exceeded")));
        Assert.Contains("records 1 to 18 are intact", await ReinAsync("audit", "verify"));
    }

    [Fact]
    public async Task KeyThatNoCredentialCovers_IsNamed_AndOneThatIsCoveredIsReplacedInEveryVariable()
    {
        string[] names = ["ANTHROPIC_API_KEY", "ANTHROPIC_AUTH_TOKEN", "CODEX_API_KEY", "GOOGLE_API_KEY"];
        await File.AppendAllTextAsync(Manifest, Yaml.Key("k", "connector: anthropic") + Yaml.Key("k", "connector: openai", "other"));

        var run = await RunningProgram.RunAsync(Command("env"), environment: names.ToDictionary(name => name, string? (name) => $"real-{name}"));

        Assert.Equal(["real-GOOGLE_API_KEY"], Regex.Matches(run.Output, @"real-\w+").Select(match => match.Value));
        Assert.Matches("can read the keys in .*GOOGLE_API_KEY", run.Error);
    }

    private Task WritePolicyAsync(string more) => File.WriteAllTextAsync(Manifest, Yaml.Policy($$"""
        connectors: [{name: local, url: 'http://127.0.0.1:{{_upstream.PlainPort}}', protocol: OpenAI}]
        egress: {allow: [{connector: local}]}
        {{more}}
        """));

    private string[] Command(string script) => ReinCli.Command("run", "-f", Manifest, "--agent", "bot", "--state", State, "--", "sh", "-c", script);

    private RunningProgram Run(string script) => new(Command(script));

    private async Task<string> RunToEndAsync(string script) => (await RunningProgram.RunAsync(Command(script))).Succeeded();

    private async Task<string> ReinAsync(params string[] arguments) => (await ReinCli.RunAsync([.. arguments, "--state", State])).Succeeded();
}
