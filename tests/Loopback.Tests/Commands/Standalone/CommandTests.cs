using System.Text.RegularExpressions;
using Rein.Common.Files;
using Rein.Common.Pods;

namespace Rein.Loopback.Tests.Commands.Standalone;

/// <summary>The real CLI and real clients. The sidecar is in another process, so the upstream is addressed by its loopback port.</summary>
public sealed class CommandTests : IAsyncLifetime, IDisposable
{
    private const string Key = "real-key-0123456789";

    private readonly TemporaryDirectory _folder = new();
    private MockUpstream _upstream = null!;

    private string Manifest => Path.Combine(_folder.Path, "rein.yaml");

    private string UpstreamCa => Path.Combine(_folder.Path, "upstream.crt");

    private string Url => $"https://127.0.0.1:{_upstream.TlsPort}/";

    public async ValueTask InitializeAsync()
    {
        _upstream = await MockUpstream.StartAsync();
        var host = $"'127.0.0.1:{_upstream.TlsPort}'";
        await File.WriteAllTextAsync(UpstreamCa, MockUpstream.CaBundle);
        await File.WriteAllTextAsync(
            Manifest,
            Yaml.Allow($"{{host: {host}}}") + Yaml.Credential($"{{agents: [bot], hosts: [{host}], source: {{env: REAL_KEY}}}}"));
    }

    public ValueTask DisposeAsync()
    {
        Dispose();
        return _upstream.DisposeAsync();
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Demo_TellsTheWholeStory()
    {
        var output = (await ReinCli.RunAsync("demo")).Succeeded();

        Assert.Matches("(?s)egress_denied.*received +Authorization: Bearer demo-key-.*cut after.*agent_blocked.*Invoice 1042 is paid", output);
        Assert.Matches(@"(?s)received .*\[REDACTED:github-pat\].*rule_denied.*rein approve billing-agent-.*succeeded.*budget_exceeded", output);
    }

    [Fact]
    public async Task Run_GovernsCurl_WhichNeverHoldsTheKey()
    {
        Tools.Need("curl");

        var run = await RunAsync("sh", "-c", $"env; curl -sS {Url}; curl -sS https://127.0.0.1:1/; exit 7");

        Assert.Equal(7, run.ExitCode);
        Assert.Equal($"Bearer {Key}", _upstream.Last.Headers["Authorization"]);
        Assert.DoesNotContain(Key, run.Text);
        Assert.Contains("OPENAI_API_KEY=", run.Output);
        Assert.Contains("""ok{"error":"egress_denied",""", run.Output);
    }

    [Theory]
    [InlineData("import urllib.request, sys; print(urllib.request.urlopen(sys.argv[1]).read().decode())")]
    [InlineData("import httpx, sys; print(httpx.get(sys.argv[1]).text)")]
    public async Task Run_GovernsPython(string script)
    {
        Assert.Equal("ok", (await RunAsync(await PythonWithHttpxAsync(), "-c", script, Url)).Succeeded());
        Assert.Equal($"Bearer {Key}", _upstream.Last.Headers["Authorization"]);
    }

    [Fact]
    public async Task Run_GovernsTheOpenAISdk_OnANodeThatIgnoresProxyVariables()
    {
        // It stops short of the call unless that would go to the sidecar, so that nothing can leave this machine.
        const string Script = """
            const client = new (require("./tests/node_modules/openai").OpenAI)();
            if (client.baseURL.startsWith("http://127.0.0.1:")) client.models.list().catch((error) => console.log(error.status, error.code));
            """;

        Assert.Equal("403 egress_denied", (await RunAsync(Tools.Node("")[0], "--input-type=commonjs", "-e", Script)).Succeeded());
    }

    [Fact]
    public async Task PodProxyVariables_DoNotBreakHttpx()
    {
        var variables = ClientEnvironment.Proxy(15001, ClientEnvironment.PodNoProxy);

        var python = await RunningProgram.RunAsync(
            [await PythonWithHttpxAsync(), "-c", "import httpx; httpx.Client(); print('built')"],
            environment: variables.ToDictionary(variable => variable.Name, string? (variable) => variable.Value));

        Assert.Equal("built", python.Succeeded());
    }

    [Fact]
    public async Task Run_GovernsJava_WhichHasItsOwnTrustStore()
    {
        var run = await RunAsync(Tools.Need("java"), Repository.PathOf("tests/clients/Fetch.java"), Url);

        Assert.Equal("ok", run.Succeeded());
        Assert.Equal($"Bearer {Key}", _upstream.Last.Headers["Authorization"]);
    }

    [Fact]
    public async Task Run_SaysSo_WhenTheProgramDoesNotExist()
    {
        var run = await RunAsync("no-such-program");

        Assert.Equal(127, run.ExitCode);
        Assert.Contains("Cannot run 'no-such-program'", run.Error);
    }

    [Fact]
    public async Task Serve_GovernsClients_AppliesSaves_AndStopsOnSigterm()
    {
        var state = Path.Combine(_folder.Path, "state");
        using var serve = new RunningProgram(
            ReinCli.Command(
                "serve", "-f", Manifest, "--port", "0", "--admin-port", "0", "--state", state, "--agent", "bot", "--upstream-ca", UpstreamCa),
            environment: new Dictionary<string, string?> { ["REAL_KEY"] = Key });
        await serve.WaitForAsync("admin-token");
        var proxy = Regex.Match(serve.Error, @"proxy +(\S+)").Groups[1].Value;
        string[] curl = [Tools.Need("curl"), "-sS", "--proxy", proxy, "--noproxy", "", "--cacert", $"{state}/ca.crt", Url];

        Assert.Equal("ok", (await RunningProgram.RunAsync(curl)).Succeeded());
        await File.AppendAllTextAsync(Manifest, Yaml.Agent("bot", "{blocked: true}"));
        await Eventually.Holds(async () => Assert.Contains("agent_blocked", (await RunningProgram.RunAsync(curl)).Output));

        await RunningProgram.RunAsync(["sh", "-c", $"kill -TERM {serve.Id}"]);
        var records = (await serve.ExitAsync()).Succeeded();
        Assert.Contains("\"verdict\":\"allowed\"", records);
        Assert.DoesNotContain(Key, records + serve.Error);
    }

    [Theory]
    [InlineData("missing.yaml", "no such file or folder")]
    [InlineData("bad.yaml", "bad.yaml:5: error: Agent 'bot': spec.blokced: unknown field. Did you mean 'blocked'?")]
    public async Task Serve_DoesNotStartOnBadInput(string file, string message)
    {
        await File.WriteAllTextAsync(Path.Combine(_folder.Path, "bad.yaml"), Yaml.Agent("bot", "{blokced: true}"));

        var path = Path.Combine(_folder.Path, file);
        var serve = await ReinCli.RunAsync("serve", "-f", path, "--port", "0", "--admin-port", "0", "--state", _folder.Path);

        Assert.Contains(message, serve.Failed());
        Assert.DoesNotContain("   at ", serve.Text);
    }

    [Fact]
    public async Task Serve_SaysSo_WhenItsPortIsTaken()
    {
        var serve = await ReinCli.RunAsync("serve", "-f", Manifest, "--port", $"{_upstream.PlainPort}", "--admin-port", "0", "--state", _folder.Path);

        Assert.StartsWith($"rein: --port {_upstream.PlainPort}: address already in use.", serve.Failed());
    }

    [Fact]
    public async Task Run_KeepsTheBlocksInItsStateFolder_AndLeavesThemThere()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Agent(TestMesh.Agent));
        await mesh.SetStatusAsync("blocked", "Refund loop");

        var run = await ReinCli.RunAsync(
            "run", "-f", Manifest, "--agent", TestMesh.Agent, "--state", mesh.StateDirectory, "--", Tools.Need("curl"), "-sS", Url);

        Assert.Contains("is blocked: Refund loop", run.Output);
        Assert.Empty(_upstream.Requests);
        await mesh.RestartAsync();
        Assert.Equal("agent_blocked", await mesh.VerdictAsync("https://api.test/"));
    }

    private static async Task<string> PythonWithHttpxAsync()
    {
        var python = File.Exists("/usr/bin/python3") ? "/usr/bin/python3" : Tools.Need("python3");
        Assert.SkipWhen(
            (await RunningProgram.RunAsync([python, "-c", "import httpx"])).ExitCode != 0,
            "httpx is not installed. tests/run installs it.");
        return python;
    }

    private Task<Outcome> RunAsync(params string[] program) => RunningProgram.RunAsync(
        ReinCli.Command(["run", "-f", Manifest, "--agent", "bot", "--upstream-ca", UpstreamCa, "--", .. program]),
        environment: new Dictionary<string, string?> { ["REAL_KEY"] = Key });
}
