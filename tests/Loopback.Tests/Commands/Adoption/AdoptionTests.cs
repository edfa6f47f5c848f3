using System.Text.Json.Nodes;
using Rein.Cli.Adoption;
using Rein.Common.Files;

namespace Rein.Loopback.Tests.Commands.Adoption;

public sealed class AdoptionTests
{
    private const string Chat = "https://api.openai.com/v1/chat/completions";

    [Fact]
    public async Task SuggestedPolicy_AllowsWhatWasTried_AndNoMore()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Allow("{connector: openai}, {connector: github}"));
        string[] tried = ["https://docs.test/a", "http://docs.test:8080/b,%20%7Bc%7D", "https://api.github.com/repos/o/r/issues/1"];
        foreach (var url in (string[])[.. tried, "https://docs.test/**", "https://docs.test/%2A"])
        {
            await mesh.VerdictAsync(url);
        }

        Task<HttpResponseMessage> AskAsync(string model) => mesh.Client.PostJsonAsync(Chat, $$"""{"model":"{{model}}","messages":[]}""");
        await AskAsync("gpt-4o");
        await AskAsync("*");
        await mesh.ItemsAsync("events", 7);

        var suggested = (await mesh.ReinAsync("suggest", "--agent", "billing-agent")).Succeeded();
        await mesh.ApplyAsync(suggested);

        Assert.Empty(mesh.Diagnostics);
        Assert.Contains("# Left out: 2 requests", suggested);
        Assert.All(await Task.WhenAll(tried.Select(url => mesh.VerdictAsync(url))), verdict => Assert.Equal("allowed", verdict));
        Assert.Equal(("allowed", "model_denied"), ((await AskAsync("gpt-4o")).Verdict(), (await AskAsync("o3")).Verdict()));
        Assert.Equal("egress_denied", await mesh.VerdictAsync("https://docs.test/other"));
        Assert.Equal("egress_denied", await mesh.VerdictAsync("https://docs.test/a", "DELETE"));
        Assert.Equal("egress_denied", await mesh.VerdictAsync("https://api.github.com/repos/o/r/pulls/1/merge", "PUT"));
    }

    [Fact]
    public async Task WebhookWithItsPathHidden_IsSuggestedByItsPrefix_AndNotReplayed()
    {
        const string Hook = "https://discord.com/api/webhooks/1/hook-key";
        await using var mesh = await TestMesh.StartAsync(Yaml.Allow("{host: discord.com, paths: [/api/webhooks/1/hook-key]}"));
        Assert.Equal("allowed", await mesh.VerdictAsync(Hook));
        await mesh.ItemsAsync("events", 1);

        var report = JsonNode.Parse((await mesh.ReinAsync("replay", "-f", mesh.ManifestDirectory, "-o", "json")).Succeeded())!;
        var suggested = (await mesh.ReinAsync("suggest", "--agent", "billing-agent")).Succeeded();
        await mesh.ApplyAsync(suggested);

        Assert.Equal((0, 1), ((int)report["changed"]!, (int)report["skipped"]!));
        Assert.DoesNotContain("hook-key", suggested);
        Assert.Equal("allowed", await mesh.VerdictAsync(Hook));
        Assert.Equal("egress_denied", await mesh.VerdictAsync("https://discord.com/api/users/1"));
    }

    [Fact]
    public void ManyPaths_BecomeTheNarrowestFewPatterns()
    {
        var items = Enumerable.Range(0, 20).SelectMany(id => new[] { $"/v1/items/{id}", $"/v1/items/{id}/price" });
        var scattered = Enumerable.Range(0, 64).Select(number => $"/docs/{number / 8}/{number % 8}");

        Assert.Equal(["/health", "/v1/items/*", "/v1/items/*/price"], PathPatterns.Covering(["/health", .. items]));
        Assert.Equal(["/health", "/docs/**"], PathPatterns.Covering(["/health", .. scattered]));
    }

    [Fact]
    public async Task Replay_ReportsWhatWouldChange_AndWhatItCannotJudge()
    {
        const string Large =
            """{name: large, match: {operation: http.request, when: "params.path == '/pay' && params.body.amount > 9"}, action: deny}""";
        await using var mesh = await TestMesh.StartAsync(
            Yaml.Policy($"{{egress: {{allow: [{{host: '*.test'}}, {{connector: openai}}]}}, rules: [{Large}]}}"));
        string[] urls = ["https://api.test/same", "https://api.test/admin", "https://old.test/", "https://old.test/", "https://new.example/"];
        foreach (var url in urls)
        {
            await mesh.VerdictAsync(url);
        }

        Assert.Equal("rule_denied", (await mesh.PayAsync("""{"amount":10}""")).Verdict());
        await mesh.Client.PostJsonAsync(Chat, """{"model":"gpt-4o","messages":[]}""");
        await mesh.ItemsAsync("events", 7);
        using var folder = new TemporaryDirectory();
        await File.WriteAllTextAsync(Path.Combine(folder.Path, "next.yaml"), Yaml.Policy($$"""
            egress: {allow: [{host: api.test}, {host: new.example}, {connector: openai}]}
            models: {allow: [gpt-4o-mini]}
            rules:
            - {{Large}}
            - {name: ask-admin, match: {operation: http.request, when: "params.path == '/admin'"}, action: require_approval}
            """));

        var replay = await mesh.ReinAsync("replay", "-f", folder.Path, "-o", "json", "--exit-code");

        var report = JsonNode.Parse(replay.Output)!;
        Assert.Equal((1, 7, 5), (replay.ExitCode, (int)report["requests"]!, (int)report["changed"]!));
        Assert.Equal(
            [
                "2 GET old.test/: allowed > denied (egress_denied)",
                "1 GET api.test/admin: allowed > held (ask-admin)",
                "1 GET new.example/: denied (egress_denied) > allowed",
                "1 POST api.openai.com/v1/chat/completions (llm.request): allowed > denied (model_denied)",
            ],
            report["changes"]!.AsArray().Select(change => $"{change!["count"]} {change["request"]}: {change["was"]} > {change["would_be"]}"));
        Assert.Equal("""[{"policy":"test","rule":"large","requests":1}]""", report["unjudged"]!.ToJsonString());
        Assert.Matches("(?s)bodies and queries are not stored.*test +large +1", (await mesh.ReinAsync("replay", "-f", folder.Path)).Succeeded());
    }
}
