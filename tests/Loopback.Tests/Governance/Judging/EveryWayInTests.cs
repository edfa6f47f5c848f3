using System.Text;
using System.Text.Json.Nodes;
using Microsoft.Extensions.DependencyInjection;
using Rein.Cli.Traffic;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;
using Rein.Operator.Face;
using Rein.Sidecar.Core.Records;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Face;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Protocols.Http;
using Rein.Sidecar.Protocols.Mcp;

namespace Rein.Loopback.Tests.Governance.Judging;

/// <summary>The same call gets the same verdict over HTTP, as a WebSocket turn or over stdio, from explain and from replay.</summary>
public sealed class EveryWayInTests
{
    private const string Responses = "https://api.openai.com/v1/responses";
    private const string Tools = "https://tools.test/";

    private const string Open = """
        connectors: [{name: tools, url: "https://tools.test", protocol: MCP}]
        egress: {allow: [{connector: openai}, {connector: tools}]}
        """;

    private const string NoPost = """{name: no-post, match: {operation: http.request, when: "params.method == 'post'"}, action: deny}""";
    private const string NoLarge = """{name: no-large, match: {operation: llm.request, when: "params.model == 'large'"}, action: deny}""";

    [Theory]
    [InlineData("models: {allow: [large]}", "allowed")]
    [InlineData("models: {allow: [small]}", "model_denied")]
    [InlineData("models: {allow: [small], override: [{from: large, to: small}]}", "allowed")]
    [InlineData($"rules: [{NoLarge}]", "no-large")]
    [InlineData($"rules: [{NoLarge}]\nmodels: {{allow: [small]}}", "model_denied")]
    [InlineData($"rules: [{NoLarge}, {NoPost}]\nmodels: {{allow: [small]}}", "no-post")]
    [InlineData($"rules: [{NoLarge}]\nmode: Audit", "allowed")]
    public async Task ModelCall(string fields, string expected)
    {
        const string Call = """{"type":"response.create","model":"large","input":"Hi."}""";
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy(Open));
        _ = new MockModel(mesh, new Turn("Hello."));
        var earlier = await RecordOfAsync(mesh, () => mesh.Client.PostJsonAsync(Responses, Call));
        await mesh.ApplyAsync(Yaml.Policy($"{Open}\n{fields}"));
        using var socket = await mesh.OpenWebSocketAsync(Responses.Replace("https", "wss"));

        string[] verdicts =
        [
            Of(await RecordOfAsync(mesh, () => mesh.Client.PostJsonAsync(Responses, Call))),
            Of(await RecordOfAsync(mesh, () => socket.SendTextAsync(Call))),
            await ExplainAsync(mesh, Responses, Call),
            await ReplayAsync(mesh, earlier),
        ];

        Assert.Equal([expected, expected, expected, expected], verdicts);
    }

    [Theory]
    [InlineData("{connector: tools}", "[]", "allowed")]
    [InlineData("{connector: tools, actions: [read]}", "[]", "egress_denied")]
    [InlineData("{connector: tools}", "[{name: no-drop, match: {operation: drop}, action: deny}]", "no-drop")]
    [InlineData("{connector: tools, actions: [read]}", "[{name: no-drop, match: {operation: drop}, action: deny}]", "egress_denied")]
    public async Task ToolCall(string allow, string rules, string expected)
    {
        const string Call = """{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"drop"}}""";
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy(Open));
        mesh.Upstream.Handler = _ => Task.CompletedTask;
        var earlier = await RecordOfAsync(mesh, () => mesh.Client.PostJsonAsync(Tools, Call));
        await mesh.ApplyAsync(Yaml.Policy($"{Open.Replace("{connector: tools}", allow)}\nrules: {rules}"));

        string[] verdicts =
        [
            Of(await RecordOfAsync(mesh, () => mesh.Client.PostJsonAsync(Tools, Call))),
            Of(await RecordOfAsync(mesh, () => OverStdioAsync(mesh, Call))),
            await ExplainAsync(mesh, Tools, Call),
            await ReplayAsync(mesh, earlier),
        ];

        Assert.Equal([expected, expected, expected, expected], verdicts);
    }

    [Fact]
    public async Task OutsideAllowedHours_NoWayInStartsACall_WhateverTheRulesSay_ButATurnCanBeCancelled()
    {
        const string Turn = """{"type":"response.create","model":"large","input":"Hi."}""";
        const string Tool = """{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"drop"}}""";
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy(Open));
        _ = new MockModel(mesh, new Turn("Hello."));
        using var socket = await mesh.OpenWebSocketAsync(Responses.Replace("https", "wss"));
        var later = DateTime.UtcNow.AddHours(6);
        var hours = $"limits: {{hours: {{from: '{later:HH}:00', to: '{later:HH}:30'}}}}";
        await mesh.ApplyAsync(Yaml.Policy($"{Open}\nrules: [{NoLarge}]\n{hours}"));

        string[] verdicts =
        [
            Of(await RecordOfAsync(mesh, () => mesh.Client.PostJsonAsync(Responses, Turn))),
            Of(await RecordOfAsync(mesh, () => socket.SendTextAsync(Turn))),
            Of(await RecordOfAsync(mesh, () => OverStdioAsync(mesh, Tool))),
            await ExplainAsync(mesh, Responses, Turn),
        ];

        Assert.All(verdicts, verdict => Assert.Equal("outside_allowed_hours", verdict));
        Assert.Equal("allowed", Of(await RecordOfAsync(mesh, () => socket.SendTextAsync("""{"type":"response.cancel"}"""))));
    }

    private static string Of(TrafficRecord record) => record.Reason is null ? "allowed" : record.Rule ?? record.Reason;

    private static async Task<TrafficRecord> RecordOfAsync(TestMesh mesh, Func<Task> send)
    {
        mesh.Records.Clear();
        await send();
        await Eventually.Holds(() => Assert.NotEmpty(mesh.Records));
        return Assert.Single(mesh.Records);
    }

    private static Task<Delivery> OverStdioAsync(TestMesh mesh, string line)
    {
        var sidecar = mesh.Mesh.Sidecar.Services;
        var agent = sidecar.GetRequiredService<AgentDirectory>().Default;
        var session = new StdioSession(agent, "tools", sidecar.GetRequiredService<CallServices>(), Assert.Fail);
        return session.FromClientAsync(Encoding.UTF8.GetBytes(line), CancellationToken.None);
    }

    private static async Task<string> ExplainAsync(TestMesh mesh, string url, string body)
    {
        var request = new ImaginedRequest("POST", url) { Body = Encoding.UTF8.GetBytes(body) };
        var manifests = new LoadedManifests(mesh.ManifestDirectory);
        await using var sidecar = new OfflineSidecar(TestMesh.Agent);
        var explanation = await sidecar.ExplainAsync(manifests.StateOf(TestMesh.Agent), manifests.ConfigOf(TestMesh.Agent, "default"), request);
        return explanation.Verdict is Refusal refusal ? refusal.Rule ?? refusal.Reason : "allowed";
    }

    private static async Task<string> ReplayAsync(TestMesh mesh, TrafficRecord record)
    {
        await using var sidecar = new OfflineSidecar(TestMesh.Agent);
        var judge = sidecar.JudgeOf(TestMesh.Agent, "default", new LoadedManifests(mesh.ManifestDirectory).ConfigOf(TestMesh.Agent, "default"));
        var ruling = await judge.JudgeAsync(LedgerEntry.From(JsonNode.Parse(record.ToJson())!.AsObject()).ToTraffic(), []);
        return ruling!.Cause ?? ruling.Kind;
    }
}
