using System.Text;

namespace Rein.Loopback.Tests.Proxy.Injection;

public sealed class InjectionTests
{
    private const string Key = "real-key-0123456789";

    private static readonly string AllowAll = Yaml.Allow("{host: '*', ports: [80, 443, 8080]}");

    [Theory]
    [InlineData("connector: openai", "https://api.openai.com/v1/models", "Authorization", $"Bearer {Key}")]
    [InlineData("connector: anthropic", "https://api.anthropic.com/v1/models", "x-api-key", Key)]
    [InlineData("connector: google", "https://generativelanguage.googleapis.com/v1beta/models", "x-goog-api-key", Key)]
    [InlineData("connector: github", "https://api.github.com/user", "Authorization", $"Bearer {Key}")]
    [InlineData("hosts: ['*.example.com']", "https://a.example.com/", "Authorization", $"Bearer {Key}")]
    [InlineData("hosts: [a.test], inject: {header: X-Token, prefix: 'key '}", "https://a.test/", "X-Token", $"key {Key}")]
    public async Task Credential_ReplacesTheClientsAuthentication(string fields, string url, string header, string expected)
    {
        await using var mesh = await TestMesh.StartAsync(AllowAll + Yaml.Key(Key, fields));
        mesh.Client.DefaultRequestHeaders.Add("Authorization", "Bearer placeholder");
        mesh.Client.DefaultRequestHeaders.Add("x-api-key", "placeholder");

        Assert.Equal("allowed", await mesh.VerdictAsync(url));

        Assert.Equal(expected, mesh.Upstream.Last.Headers[header]);
        Assert.DoesNotContain(mesh.Upstream.Last.Headers.Values, value => value.Contains("placeholder"));
    }

    [Theory]
    [InlineData("connector: github", "https://github.com/acme/app.git/info/refs", "x-access-token")]
    [InlineData("hosts: [git.test], inject: {basic: {username: oauth2}}", "https://git.test/app.git/info/refs", "oauth2")]
    public async Task GitHosting_GetsBasicAuthentication(string fields, string url, string username)
    {
        await using var mesh = await TestMesh.StartAsync(AllowAll + Yaml.Key(Key, fields));

        await mesh.Client.GetAsync(url);

        Assert.Equal($"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes($"{username}:{Key}"))}", mesh.Upstream.Last.Headers["Authorization"]);
    }

    [Theory]
    [InlineData("", "?api_key=a%2Bb%26c%3D0123456789")]
    [InlineData("?q=x%20y&api%5Fkey=placeholder&api_key&z", "?q=x%20y&z&api_key=a%2Bb%26c%3D0123456789")]
    public async Task QueryForm_ReplacesOnlyItsOwnParameter(string sent, string received)
    {
        await using var mesh = await TestMesh.StartAsync(AllowAll + Yaml.Key("a+b&c=0123456789", "hosts: [a.test], inject: {query: api_key}"));

        await mesh.VerdictAsync($"https://a.test/find{sent}");

        Assert.Equal($"/find{received}", mesh.Upstream.Last.Target);
    }

    [Fact]
    public async Task GooglePlaceholderInTheQuery_IsRemoved()
    {
        await using var mesh = await TestMesh.StartAsync(AllowAll + Yaml.Key(Key, "connector: google"));

        await mesh.Client.GetAsync("https://generativelanguage.googleapis.com/v1beta/models?key=placeholder&pageSize=5");

        Assert.Equal("/v1beta/models?pageSize=5", mesh.Upstream.Last.Target);
    }

    [Theory]
    [InlineData("https://other.test/")]
    [InlineData("https://sub.a.test/")]
    [InlineData("http://a.test:8080/")]
    public async Task OtherHostsAndPorts_GetTheClientsOwnKey(string url)
    {
        await using var mesh = await TestMesh.StartAsync(AllowAll + Yaml.Key(Key, "hosts: [a.test], allowPlaintext: true"));
        mesh.Client.DefaultRequestHeaders.Add("Authorization", "Bearer mine");

        await mesh.Client.GetAsync(url);

        Assert.Equal("Bearer mine", mesh.Upstream.Last.Headers["Authorization"]);
    }

    [Fact]
    public async Task Credential_GoesOnlyToItsAgents()
    {
        await using var mesh = await TestMesh.StartAsync(
            AllowAll
            + Yaml.Secret("key", Key)
            + Yaml.Credential("{agents: [other], hosts: [a.test], source: {secretKeyRef: {name: key, key: value}}}"));

        await mesh.Client.GetAsync("https://a.test/");

        Assert.False(mesh.Upstream.Last.Headers.ContainsKey("Authorization"));
    }

    [Fact]
    public async Task Plaintext_IsRefused_UnlessTheCredentialAllowsIt()
    {
        await using var mesh = await TestMesh.StartAsync(AllowAll + Yaml.Key(Key, "hosts: [a.test]"));
        Assert.Equal("credential_unavailable", await mesh.VerdictAsync("http://a.test/"));
        Assert.Empty(mesh.Upstream.Requests);

        await mesh.ApplyAsync(AllowAll + Yaml.Key(Key, "hosts: [a.test], allowPlaintext: true"));

        Assert.Equal("allowed", await mesh.VerdictAsync("http://a.test/"));
    }

    [Fact]
    public async Task TwoCredentialsForOneHost_AreReportedAndRefused()
    {
        await using var mesh = await TestMesh.StartAsync(
            AllowAll
            + Yaml.Agent(TestMesh.Agent)
            + Yaml.Key(Key, "hosts: [a.example.com]", "one")
            + Yaml.Key(Key, "hosts: ['*.example.com']", "two"));

        Assert.Equal("credential_unavailable", await mesh.VerdictAsync("https://a.example.com/"));
        Assert.Equal("allowed", await mesh.VerdictAsync("https://b.example.com/"));
        Assert.Contains(mesh.Diagnostics, diagnostic => diagnostic.Message.Contains("Credential 'two' also gives agent"));
    }

    [Fact]
    public async Task RemovedSecret_RevokesTheKey_AndSendsNoPlaceholder()
    {
        var credential = Yaml.Credential("{agentSelector: {}, connector: openai, source: {secretKeyRef: {name: key, key: value}}}");
        await using var mesh = await TestMesh.StartAsync(AllowAll + credential + Yaml.Secret("key", $"{Key}\\n"));
        await mesh.Client.GetAsync("https://api.openai.com/v1/models");
        Assert.Equal($"Bearer {Key}", mesh.Upstream.Last.Headers["Authorization"]);

        await mesh.ApplyAsync(AllowAll + credential);

        Assert.Equal("credential_unavailable", await mesh.VerdictAsync("https://api.openai.com/v1/models"));
        Assert.Single(mesh.Upstream.Requests);
    }

    [Fact]
    public async Task FileSource_IsReadAgainWhenItChanges()
    {
        await using var mesh = await TestMesh.StartAsync(AllowAll + Yaml.Credential("{agentSelector: {}, hosts: [a.test], source: {file: key.txt}}"));
        Assert.Equal("credential_unavailable", await mesh.VerdictAsync("https://a.test/"));

        await File.WriteAllTextAsync(Path.Combine(mesh.ManifestDirectory, "key.txt"), $"{Key}\n");

        await Eventually.Holds(async () => Assert.Equal("allowed", await mesh.VerdictAsync("https://a.test/")));
        Assert.Equal($"Bearer {Key}", mesh.Upstream.Last.Headers["Authorization"]);
    }

    [Fact]
    public async Task Redirect_IsHandedToTheClient_NotFollowedWithTheKey()
    {
        await using var mesh = await TestMesh.StartAsync(AllowAll + Yaml.Key(Key, "hosts: [a.test]"));
        mesh.Upstream.Handler = context =>
        {
            context.Response.Redirect("https://elsewhere.test/");
            return Task.CompletedTask;
        };

        var response = await mesh.Client.GetAsync("https://a.test/");

        Assert.Equal("https://elsewhere.test/", response.Headers.Location?.ToString());
        Assert.Single(mesh.Upstream.Requests);
    }
}
