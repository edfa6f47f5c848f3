using System.Text;
using Microsoft.AspNetCore.Http;
using Rein.Cli.Standalone;
using Rein.Cli.Workspaces.Running;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Governance.Rules;

/// <summary>What the pack <c>secrets</c> leaves alone so that work goes on, and what it must still catch there.</summary>
public sealed class HarmlessRedactionTests(HarmlessRedactionTests.Fixture shared) : IClassFixture<HarmlessRedactionTests.Fixture>
{
    private const string Held = "held-Zq81mXv0c7LpR4tY";
    private const string Random32 = "f3Kq9ZxV7bT1mWc8" + "Ld5Rn2Hy6Pj4Gs0A";
    private const string KeyId = "AKIA" + "Q3EGRZ5TW7XK2MVN";
    private const string Jwt = "eyJhbGciOiJSUzI1NiJ9" + ".eyJzdWIiOiJzaG9wIiwiZXhwIjoxOX0.k8Zq3Xv0c7LpR4tYf3Kq9ZxV7bT1mWc8";

    private readonly TestMesh _mesh = shared.Mesh;

    [Theory]
    [InlineData($"?X-Amz-Algorithm=AWS4-HMAC-SHA256&X-Amz-Credential={KeyId}%2F20300101%2Fus-east-1%2Fs3%2Faws4_request&X-Amz-Signature=9f2c")]
    [InlineData($"?jwt={Jwt}&response-content-type=application%2Fzip")]
    public async Task SignedUrl_IsUnchanged_InARequestAndInAModelsText(string query)
    {
        var seen = "";
        _mesh.Upstream.Handler = context => context.Response.WriteAsync(seen = context.Request.QueryString.Value!);
        await _mesh.VerdictAsync($"https://api.test/file{query}");
        _ = new MockModel(_mesh, new Turn($"Get https://api.test/file{query} now."));

        Assert.Equal(query, seen);
        Assert.Contains(query, Api.All["chat"].TextOf(await (await _mesh.AskAsync("chat", stream: true)).TextAsync()));
    }

    [Theory]
    [InlineData($"grant_type=client_credentials&client_id=shop&client_secret={Random32}")]
    [InlineData($"grant_type=urn%3Aietf%3Aparams%3Aoauth%3Agrant-type%3Ajwt-bearer&assertion={Jwt}")]
    [InlineData($"grant_type=refresh_token&refresh_token={Jwt}")]
    public async Task TokenExchange_IsUnchanged_OnlyAtATokenEndpoint(string form)
    {
        Assert.Equal(form, await SendAsync("/oauth/token", form, "application/x-www-form-urlencoded"));
        Assert.Contains("REDACTED", await SendAsync("/notes", form, "application/x-www-form-urlencoded"));
    }

    [Fact]
    public async Task HeldKeyOrAnotherVendors_CannotLeaveAsATokenExchange()
    {
        foreach (var key in new[] { Held, Samples.Secret })
        {
            var sent = await SendAsync("/oauth/token", $"grant_type=client_credentials&client_secret={key}", "application/x-www-form-urlencoded");
            Assert.DoesNotContain(key, sent);
        }
    }

    [Fact]
    public async Task SecretThatOnlyItsKeyNames_IsRedacted()
    {
        var sent =
            await SendAsync("/notes", $$"""{"api_key": "{{Random32}}", "a": [{"SecretAccessKey": "{{Random32}}x7Q/b+2Z"}], "id": "{{Random32}}"}""");

        Assert.Matches($$"""^{"api_key": "\[REDACTED:[\w-]+\]", "a": \[{"SecretAccessKey": "\[REDACTED:[\w-]+\]"}\], "id": "{{Random32}}"}$""", sent);
    }

    [Fact]
    public async Task KnownKey_IsRedactedInEachEncoding()
    {
        foreach (var bytes in new[] { Samples.Secret, $"a {Samples.Secret}", $"user:{Held}" }.Select(Encoding.UTF8.GetBytes))
        {
            string[] encodings = [Convert.ToBase64String(bytes), Convert.ToHexString(bytes), string.Concat(bytes.Select(unit => $"%{unit:X2}"))];
            foreach (var text in encodings)
            {
                Assert.Contains("[REDACTED:", await SendAsync("/notes", Json.Of(new { text })));
            }
        }
    }

    [Fact]
    public async Task EncodedMedia_IsUnchanged_WhereverItIs()
    {
        var noise = new byte[3000];
        new Random(1).NextBytes(noise);
        var image = Convert.ToBase64String(noise).Insert(2000, $"/{KeyId}/AA");
        var body = Json.Of(new { token = image, html = $"<img src='data:image/png;base64,{image}'>" });

        Assert.Equal(body, await SendAsync("/notes", body));
    }

    [Fact]
    public async Task JsonLines_AreJudgedOneByOne_AndKeepTheirBytes()
    {
        const string Lines = "{\"index\": {}}\n{\"text\":  \"hello\"}\n";

        Assert.Equal(Lines, await SendAsync("/_bulk", Lines));
        Assert.Equal(Lines.Replace("hello", Samples.Placeholder), await SendAsync("/_bulk", Lines.Replace("hello", Samples.Secret)));
    }

    [Fact]
    public async Task RedactionInWhatAToolWillWrite_IsInTheRecordAndTheSummary()
    {
        _ = new MockModel(_mesh, new Turn("Saving.") { Tool = "Write", Arguments = Json.Of(new { path = ".env", content = Samples.Secret }) });
        var response = await _mesh.AskAsync("anthropic", stream: true);
        await response.TextAsync();
        var summary = new RunSummary();

        summary.Add(await _mesh.RecordOfAsync(response));

        Assert.Contains(summary.Lines(), line => line.StartsWith("  redacted the arguments of Write", StringComparison.Ordinal));
        Assert.Contains("rule 'secrets-redact'", summary.Lines().Last());
    }

    private async Task<string> SendAsync(string path, string body, string type = "application/json")
    {
        string? seen = null;
        _mesh.Upstream.Handler = async context => seen = await new StreamReader(context.Request.Body).ReadToEndAsync();
        using var response = await _mesh.Client.PostAsync($"https://api.test{path}", new StringContent(body, Encoding.UTF8, type));
        Assert.Equal("allowed", response.Verdict());
        return seen!;
    }

    public sealed class Fixture() : SharedMesh(
        Yaml.Policy(Calls.Providers, "providers")
        + Yaml.Policy("{egress: {allow: [{host: api.test}]}, packs: [{name: secrets}]}")
        + Yaml.Key(Held, "connector: google"));
}
