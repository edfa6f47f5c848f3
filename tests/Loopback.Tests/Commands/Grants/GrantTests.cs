using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Rein.Cli.Grants.OAuth;
using Rein.Common;
using Rein.Common.Files;
using Rein.Loopback.Tests.Credentials.Mocks;
using Rein.Operator.Credentials.Fetching;
using Rein.Operator.Credentials.Storage;

namespace Rein.Loopback.Tests.Commands.Grants;

/// <summary>The real CLI, with a home folder of its own and so no kubeconfig.</summary>
public sealed class GrantTests : IAsyncLifetime, IDisposable
{
    private const string Token = $"typed-{Providers.Marker}-token";

    private readonly TemporaryDirectory _home = new();
    private readonly HttpClient _browser = new(new SocketsHttpHandler { UseProxy = false });
    private Providers _providers = null!;

    private string State => Path.Combine(_home.Path, "state");

    private string KeyFile => Directory.GetFiles(_home.Path, "grants.key", SearchOption.AllDirectories).Single();

    private Dictionary<string, string?> Variables => new()
    {
        ["HOME"] = _home.Path,
        ["XDG_CONFIG_HOME"] = null,
        ["XDG_DATA_HOME"] = null,
        ["KUBECONFIG"] = null,
        ["KUBERNETES_SERVICE_HOST"] = null,
        [SealedFiles.KeyVariable] = null,
    };

    public async ValueTask InitializeAsync() => _providers = await Providers.StartAsync(TimeProvider.System);

    public ValueTask DisposeAsync()
    {
        Dispose();
        return _providers.DisposeAsync();
    }

    public void Dispose()
    {
        _home.Dispose();
        _browser.Dispose();
    }

    [Fact]
    public async Task PlainToken_IsEncrypted_Sent_Listed_AndRevokedWhileTheMeshRuns()
    {
        var granted = await GrantAsync($"{Token}\n", "openai", "--state", State);
        await using var mesh = await StartMeshAsync();
        await mesh.Client.GetAsync("https://api.openai.com/v1/models");
        var listed = await GrantAsync(null, "list", "--state", State);

        Assert.Contains($"encrypted with the key in {KeyFile}", granted.Error);
        Assert.Equal($"Bearer {Token}", mesh.Upstream.Last.Headers["Authorization"]);
        Assert.Matches(@"^NAME +KIND +FOR +AGENTS\nopenai +token +openai +\(all\)$", listed.Succeeded());
        AssertNothingInTheClear(granted.Text + listed.Text);

        (await GrantAsync(null, "revoke", "openai", "--state", State)).Succeeded();
        await Eventually.Holds(async () =>
        {
            await mesh.Client.GetAsync("https://api.openai.com/v1/models");
            Assert.False(mesh.Upstream.Last.Headers.ContainsKey("Authorization"));
        });
    }

    [Fact]
    public async Task OAuth_IsDiscoveredAndSignedInWithPkce_AndRunKeepsRefreshingIt()
    {
        await using var upstream = await MockUpstream.StartAsync();
        var host = $"127.0.0.1:{upstream.PlainPort}";
        var granted = await SignInAsync(null, "--url", $"{_providers.Url}/mcp", "--host", host);

        var manifest = Path.Combine(_home.Path, "rein.yaml");
        await File.WriteAllTextAsync(manifest, Yaml.Allow($"{{host: '{host}'}}"));
        var run = ReinCli.Command("run", "-f", manifest, "--agent", "bot", "--", Tools.Need("curl"), "-sS", $"http://{host}/");
        var runs = await Task.WhenAll(RunningProgram.RunAsync(run, environment: Variables), RunningProgram.RunAsync(run, environment: Variables));

        Assert.All(runs, each => Assert.Equal("ok", each.Succeeded()));
        var sent = upstream.Requests.Select(each => each.Headers["Authorization"]);
        Assert.Equal([$"Bearer {MockOAuth.Token(2)}", $"Bearer {MockOAuth.Token(3)}"], sent.Order());
        Assert.Equal("files:read", _providers.OAuth.Issued.First().Form["scope"]);
        Assert.All(_providers.OAuth.Issued, issue => Assert.Equal($"{_providers.Url}/mcp", issue.Form["resource"]));
        AssertNothingInTheClear(granted.Text);
    }

    [Fact]
    public async Task OAuth_RefusesAnAnswerWithNoIssuer_FromAServerThatPromisesOne()
    {
        _providers.OAuth.NamesItself = false;
        _providers.OAuth.EditMetadata = metadata => metadata["authorization_response_iss_parameter_supported"] = true;
        var command = ReinCli.Command("grant", "oauth", "files", "--no-browser", "--url", $"{_providers.Url}/mcp", "--host", "a.test");
        using var grant = new RunningProgram(command, environment: Variables);
        await grant.WaitForAsync("Sign in at");

        await _browser.GetAsync(Regex.Match(grant.Error, @"Sign in at (\S+)").Groups[1].Value);

        Assert.Contains("The answer does not say that it came from", (await grant.ExitAsync()).Failed());
        Assert.Empty(_providers.OAuth.Issued);
    }

    [Fact]
    public async Task OAuth_TakesEndpointsAndAClientAsFlags_AndSaysWhenItCannotRenew()
    {
        _providers.OAuth.GivesRefreshTokens = false;
        string[] endpoints = ["--auth-url", $"{_providers.Url}/auth/authorize", "--token-url", $"{_providers.Url}/auth/token"];

        var granted = await SignInAsync(
            MockOAuth.ClientSecret,
            [.. endpoints, "--client-id", MockOAuth.ClientId, "--ask-client-secret", "--host", "a.test", "--state", State]);

        Assert.Contains("no refresh token, so this grant lasts for 0:01:00", granted.Error);
        await using var mesh = await StartMeshAsync();
        await mesh.Client.GetAsync("https://a.test/");
        Assert.Equal($"Bearer {MockOAuth.Token(1)}", mesh.Upstream.Last.Headers["Authorization"]);
    }

    [Theory]
    [InlineData("resource", "\"https://bank.test/\"", "is for another resource")]
    [InlineData("issuer", "\"https://other.test\"", "is for another issuer")]
    [InlineData("code_challenge_methods_supported", "[\"plain\"]", "does not support PKCE with S256")]
    [InlineData("authorization_endpoint", "\"file:///bin/sh\"", "which is not an https URL")]
    public async Task Discovery_RefusesMetadataThatWouldMisdirectTheSignIn(string field, string json, string message)
    {
        _providers.OAuth.EditMetadata = metadata => metadata[field] = JsonNode.Parse(json);

        var error = await Assert.ThrowsAsync<UserException>(new Discovery(_browser, new Uri($"{_providers.Url}/mcp")).FindAsync);

        Assert.Contains(message, error.Message);
    }

    [Theory]
    [InlineData("", "openai", "Token for openai: it is empty.")]
    [InlineData(null, "shop", "say where the token may go with --host or --connector")]
    [InlineData(null, "oauth files", "Give --url, or both --auth-url and --token-url.")]
    [InlineData(null, "revoke ../other", "There is no grant '../other'")]
    public async Task Mistake_GetsAMessageThatNamesIt(string? input, string arguments, string message) =>
        Assert.Contains(message, (await GrantAsync(input, arguments.Split(' '))).Failed());

    private Task<Outcome> GrantAsync(string? input, params string[] arguments) =>
        RunningProgram.RunAsync(ReinCli.Command(["grant", .. arguments]), input, Variables);

    /// <summary>Plays the browser. Another page calls back first, with a code of its own.</summary>
    private async Task<Outcome> SignInAsync(string? input, params string[] flags)
    {
        using var grant = new RunningProgram(ReinCli.Command(["grant", "oauth", "files", "--no-browser", .. flags]), input, Variables);
        await grant.WaitForAsync("Sign in at");
        var url = Regex.Match(grant.Error, @"Sign in at (\S+)").Groups[1].Value;
        var callback = Uri.UnescapeDataString(Regex.Match(url, "redirect_uri=([^&]+)").Groups[1].Value);

        Assert.Equal(HttpStatusCode.BadRequest, (await _browser.GetAsync($"{callback}?code=forged&state=guess")).StatusCode);
        Assert.Contains("You can close this tab", await _browser.GetStringAsync(url));

        var outcome = await grant.ExitAsync();
        outcome.Succeeded();
        return outcome;
    }

    private Task<TestMesh> StartMeshAsync() => TestMesh.StartAsync(Yaml.Allow("{host: '*'}"), options => options with
    {
        Grants = new SealedFiles(Path.Combine(State, "grants"), KeyFile),
        ConfigureOperator = hosted => hosted with { CredentialEndpoints = new AllowedEndpoints([_providers.Url]) },
    });

    private void AssertNothingInTheClear(string output)
    {
        var files = Directory.GetFiles(_home.Path, "*", SearchOption.AllDirectories);
        Assert.DoesNotContain(Providers.Marker, output + string.Concat(files.Select(File.ReadAllText)));
        Assert.True(OperatingSystem.IsWindows() || File.GetUnixFileMode(KeyFile) == (UnixFileMode.UserRead | UnixFileMode.UserWrite));
    }
}
