using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Rein.Common.Files;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Protocols.Mcp;

/// <summary>The official client and the reference server, with the same Policy between them on every transport.</summary>
public sealed partial class OfficialClientTests
{
    private static readonly string Script = Json.Of(new object[][]
    {
        ["callTool", new { name = "get-sum", arguments = new { a = 1, b = 2 } }],
        ["callTool", new { name = "get-sum", arguments = new { a = 1000, b = 2 } }],
        ["callTool", new { name = "echo", arguments = new { message = $"key {Samples.Secret}" } }],
        ["callTool", new { name = "echo", arguments = new { message = "classified" } }],
        ["callTool", new { name = "get-structured-content", arguments = new { location = "Chicago" } }],
        ["callTool", new { name = "get-env" }],
        ["callTool", new { name = "toggle-simulated-logging" }],
        ["readResource", new { uri = "demo://resource/dynamic/text/1" }],
        ["getPrompt", new { name = "simple-prompt" }],
    });

    [Theory]
    [InlineData("streamableHttp", "http", "/mcp", "")]
    [InlineData("sse", "sse", "/sse", "/sse")]
    public async Task OverHttp_RulesAndActionsHold(string server, string client, string path, string suffix)
    {
        using var everything = new RunningProgram(Tools.Node("mcp-everything.js", server));
        await Eventually.Holds(() => Assert.Matches(Port(), everything.Output));
        await using var mesh = await TestMesh.StartAsync(Manifests($"http://tools.test:3001{path}"));
        mesh.Upstream.Ports[3001] = IPEndPoint.Parse($"127.0.0.1:{Port().Match(everything.Output).Groups[1]}");

        var url = $"{mesh.ProxyUrl}/agents/{TestMesh.Agent}/tools{suffix}";
        AssertGoverned(await RunningProgram.RunAsync(Tools.Node("mcp-client.js", Script, client, url)));

        Assert.Contains(mesh.Records, record => record is { Operation: "get-sum", Rule: "small-sums", Verdict: "denied", Connector: "tools" });
        Assert.Contains(mesh.Records, record => record is { Operation: "echo", Rule: "no-classified", Verdict: "denied" });
    }

    [Fact]
    public async Task OverStdio_TheSameHold()
    {
        using var manifests = new TemporaryDirectory();
        await File.WriteAllTextAsync(Path.Combine(manifests.Path, "policy.yaml"), Manifests("http://tools.test"));
        var server = Tools.Node("mcp-everything.js", "stdio");
        var rein = ReinCli.Command(["mcp", "-f", manifests.Path, "--agent", "coder", "--connector", "tools", "--", .. server]);

        var outcome = await RunningProgram.RunAsync(Tools.Node("mcp-client.js", [Script, "stdio", .. rein]));

        AssertGoverned(outcome);
        Assert.Contains("rein: denied get-sum (rule_denied, rule small-sums)", outcome.Error);
    }

    [Fact]
    public async Task OverStdio_WhatCannotBeJudgedNeverReachesTheServer()
    {
        using var manifests = new TemporaryDirectory();
        await File.WriteAllTextAsync(Path.Combine(manifests.Path, "policy.yaml"), Manifests("http://tools.test"));
        const string Call = """{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"get-env"}}""";
        const string Ping = """{"jsonrpc":"2.0","id":2,"method":"ping","params":{"x":CALL}}""";

        var outcome = await RunningProgram.RunAsync(
            ReinCli.Command("mcp", "-f", manifests.Path, "--agent", "coder", "--", Tools.Need("sh"), "-c", "cat >&2; exit 7"),
            input: $"[{Call}]\nnot json\n{Call}\n{Ping.Replace("CALL", $"\r{Call}\r")}");

        Assert.Equal(7, outcome.ExitCode);
        Assert.Equal([-32600, -32700, -32000], outcome.Output.Trim().Split('\n').Select(line => (int)JsonNode.Parse(line)!["error"]!["code"]!));
        Assert.Equal([Ping.Replace("CALL", $" {Call} ")], outcome.Error.Split('\n').Where(line => line.Contains("jsonrpc")));
    }

    private static string Manifests(string url) => Yaml.Policy($$$"""
        connectors: [{name: tools, url: "{{{url}}}", protocol: MCP}]
        egress: {allow: [{connector: tools, actions: [echo, "get-*", mcp.resources.read]}]}
        packs: [{name: secrets}]
        rules:
        - {name: no-env, match: {operation: get-env}, action: deny}
        - {name: small-sums, match: {operation: get-sum, when: "params.a > 100"}, action: deny, message: Too large.}
        - {name: no-classified, match: {operation: echo, when: "params.content.contains('classified')"}, action: deny}
        - name: no-weather
          match: {operation: get-structured-content, when: "context.direction == 'response'"}
          action: redact
          redact: {target: params.content, patterns: [{match: '(?i)rain', replace: '[weather]'}]}
        - name: no-plaintext
          match: {operation: mcp.resources.read}
          action: redact
          redact: {target: params.content, patterns: [{match: plaintext, replace: '[kind]'}]}
        """);

    private static void AssertGoverned(Outcome outcome)
    {
        var report = JsonNode.Parse(outcome.Succeeded())!;
        var tools = report["tools"]!.AsArray().Select(tool => (string)tool!).ToList();
        Assert.Superset(new HashSet<string> { "echo", "get-sum" }, tools.ToHashSet());
        Assert.All(tools, tool => Assert.Matches("^(echo|get-(?!env).*)$", tool));

        Assert.Collection(
            report["outcomes"]!.AsArray().Select(each => (string)each!),
            sum => Assert.Contains("is 3", sum),
            large => Assert.Equal("MCP error -32000: Rule 'small-sums' of Policy 'test' denies this call. Too large.", large),
            secret => Assert.Contains($"Echo: key {Samples.Placeholder}", secret),
            result => Assert.StartsWith("MCP error -32000: Rule 'no-classified'", result),
            weather => Assert.Equal(3, weather.Split("[weather]").Length),
            env => Assert.StartsWith("MCP error -32000: Rule 'no-env'", env),
            unlisted => Assert.StartsWith("MCP error -32000: No Policy allows the action 'toggle-simulated-logging'", unlisted),
            resource => Assert.Contains("This is a [kind] resource", resource),
            prompt => Assert.Contains("No Policy allows the action 'mcp.prompts.get'", prompt));
    }

    [GeneratedRegex(@"port (\d+)\.")]
    private static partial Regex Port();
}
