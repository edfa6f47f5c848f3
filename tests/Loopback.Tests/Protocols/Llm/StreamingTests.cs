using System.Text;
using Microsoft.AspNetCore.Http;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;
using Rein.Sidecar.Io.Streams;

namespace Rein.Loopback.Tests.Protocols.Llm;

/// <summary>When things arrive. The mock stays silent until the client has what it should, so a stream that is held fails by deadline.</summary>
public sealed class StreamingTests(StreamingTests.Fixture shared) : IClassFixture<StreamingTests.Fixture>
{
    private readonly TestMesh _mesh = shared.Mesh;
    private readonly Probes _probes = shared.Probes;

    [Theory]
    [MemberData(nameof(Calls.EveryApi), MemberType = typeof(Calls))]
    public async Task Text_FlowsAtOnceUnderRulesOnSecretsAndTools(string api)
    {
        _ = new MockModel(_mesh, Turn.Running("rm -rf /")) { AfterEvent = MockModel.PauseAt("\"me \"") };

        await using var stream = await OpenAsync(api);

        Assert.Contains("\"Let \"", await stream.ReadUntilAsync("\"me \""));
    }

    [Theory]
    [InlineData("chat")]
    [InlineData("responses")]
    [InlineData("anthropic")]
    public async Task WithNoRuleOnResponses_NothingIsHeld(string api)
    {
        _ = new MockModel(_mesh, Turn.Running("abcdefghijklmnop") with { Deltas = ["ghp"] }) { AfterEvent = MockModel.PauseAt("cdefghi") };

        await using var stream = await OpenAsync(api, agent: "free");

        Assert.Contains("\"ghp\"", await stream.ReadUntilAsync("cdefghi"));
    }

    [Theory]
    [InlineData("chat")]
    [InlineData("responses")]
    [InlineData("anthropic")]
    public async Task CallOfAToolThatNoRuleIsAbout_IsNotHeld(string api)
    {
        _ = new MockModel(_mesh, Turn.Running("abcdefghijklmnop", tool: "write")) { AfterEvent = MockModel.PauseAt("cdefghi") };

        await using var stream = await OpenAsync(api, agent: "tools-only");

        Assert.Contains("\"write\"", await stream.ReadUntilAsync("cdefghi"));
    }

    [Theory]
    [InlineData("chat", ": keep-alive\n\n")]
    [InlineData("responses", ": keep-alive\n\n")]
    [InlineData("anthropic", "{\"type\": \"ping\"}\n\n")]
    public async Task WhileArgumentsAreHeld_PingsPassAndKeepAlivesFillTheSilence(string api, string keepAlive)
    {
        var resume = new TaskCompletionSource();
        var turn = Turn.Running("abcdefghijklmnop");
        var ping = api == "anthropic" ? "event: ping\ndata: {\"type\":\"ping\",\"from\":\"upstream\"}\n\n" : ": upstream\n\n";
        _ = new MockModel(_mesh, turn)
        {
            AfterEvent = async (data, context) =>
            {
                if (data.Contains("\"cdefghi\""))
                {
                    await context.Response.WriteAsync(ping);
                    await resume.Task;
                }
            },
        };
        await using var stream = await OpenAsync(api);

        var before = await stream.ReadUntilAsync(ping);
        before += await WhileTimePassesAsync(stream.ReadUntilAsync(keepAlive));
        resume.SetResult();

        Assert.DoesNotContain("bash", before);
        Assert.Contains("cdefghi", await stream.ReadToEndAsync());
    }

    [Theory]
    [MemberData(nameof(Calls.EveryApi), MemberType = typeof(Calls))]
    public async Task ToolCallThatAwaitsApproval_KeepsTheStreamAliveAndIsAskedAboutOnce(string api)
    {
        _probes.ToolCalls.Clear();
        _ = new MockModel(_mesh, Turn.Running($"ship {Samples.Secret}", tool: "deploy"));
        await using var stream = await OpenAsync(api);
        var (held, decision) = await _probes.NextHeldAsync();

        var keepAlive = api switch { "anthropic" => "\"ping\"}", "gemini" => "\r\n\r\n\n\n", _ => "keep-alive" };
        var before = await WhileTimePassesAsync(stream.ReadUntilAsync(keepAlive));
        decision.SetResult(null);

        Assert.DoesNotContain("deploy", before);
        Assert.Contains($"ship {Samples.Placeholder}", await stream.ReadToEndAsync());
        Assert.Equal(("llm.tool_use", "ask-deploy", 0), (held.Operation, held.Rule, _probes.HeldCount));
        Assert.Equal($$$"""{"name":"deploy","input":{"command":"ship {{{Samples.Placeholder}}}"}}""", held.Params);
        Assert.Equal([$$"""deploy {"command":"ship {{Samples.Secret}}"}"""], _probes.ToolCalls);
    }

    [Theory]
    [MemberData(nameof(Compression.Codings), MemberType = typeof(Compression))]
    public async Task CompressedStream_ArrivesEventByEventAndIsMetered(string coding)
    {
        var api = Api.All["anthropic"];
        var turn = Turn.Running("ls");
        using var wasRead = new SemaphoreSlim(0);
        _mesh.Upstream.Handler = async context =>
        {
            (context.Response.ContentType, context.Response.Headers.ContentEncoding) = ("text/event-stream", Compression.Label(coding));
            await using var writer = Compression.Writer(coding, context.Response.Body);
            foreach (var data in api.Events(turn))
            {
                await writer.WriteAsync(Encoding.UTF8.GetBytes(api.Frame(data)));
                await writer.FlushAsync();
                await wasRead.WaitAsync(context.RequestAborted);
            }
        };

        var response = await AskAsync("anthropic", "free");
        await using var stream = await response.Content.ReadAsStreamAsync();
        foreach (var data in api.Events(turn))
        {
            Assert.Equal(api.Frame(data), await stream.ReadUntilAsync("\n\n"));
            wasRead.Release();
        }

        Assert.Empty(response.Content.Headers.ContentEncoding);
        Assert.Equal(Calls.TurnUsage, (await _mesh.RecordOfAsync(response)).Usage);
    }

    [Theory]
    [InlineData("ls", "STOP")]
    [InlineData("rm -rf /", "rule_denied")]
    public async Task GeminiStreamWithoutSse_IsJudgedItemByItemAndStaysAnArray(string command, string ending)
    {
        var resume = new TaskCompletionSource();
        var items = Api.All["gemini"].Events(Turn.Running(command)).ToList();
        _mesh.Upstream.Handler = async context =>
        {
            context.Response.ContentType = "application/json";
            await context.Response.WriteAsync($"[{items[0]}");
            await resume.Task;
            await context.Response.WriteAsync($"\n,\r\n{string.Join("\n,\r\n", items[1..])}\n]");
        };

        var response = await _mesh.OpenAsync(Api.All["gemini"].Url(stream: true).Split('?')[0], "{}");
        await using var stream = await response.Content.ReadAsStreamAsync();
        var first = await stream.ReadUntilAsync(items[0]);
        resume.SetResult();

        var array = System.Text.Json.Nodes.JsonNode.Parse(first + await stream.ReadToEndAsync())!.AsArray();
        Assert.Equal(items.Count, array.Count);
        Assert.Contains(ending, array[^1]!.ToJsonString());
    }

    [Theory]
    [MemberData(nameof(Calls.EveryApi), MemberType = typeof(Calls))]
    public async Task Block_EndsTheStreamWithAnErrorEventBeforeItIsAcknowledged(string api)
    {
        var agent = $"doomed-{api}";
        _ = new MockModel(_mesh, new Turn("Thinking ", "on")) { AfterEvent = MockModel.PauseAt("Thinking") };
        await using var stream = await OpenAsync(api, agent);
        await stream.ReadUntilAsync("Thinking");

        await _mesh.ApplyAsync(Yaml.Agent(agent, "{blocked: true, reason: Runaway}"), $"{agent}.yaml", agent);

        Assert.Contains(_mesh.Records, record => record.AgentId == agent && record is { Reason: "agent_blocked", Usage.IsEstimate: true });
        var rest = await new StreamReader(stream).ReadToEndAsync().InTime();
        Assert.Equal($"Agent '{agent}' is blocked: Runaway", (string?)Api.DataBeforeFailure(rest).Single()["error"]!["message"]);
    }

    [Fact]
    public async Task Block_EndsAnMcpStreamAndAWaitForApprovalToo()
    {
        _mesh.Upstream.Handler = async context =>
        {
            context.Response.ContentType = "text/event-stream";
            var events = context.Request.Path == "/" ? ": open\n\n" : Api.All["chat"].Stream(Turn.Running("ship", tool: "deploy"));
            await context.Response.WriteAsync(events);
            await Task.Delay(Timeout.Infinite, context.RequestAborted);
        };
        await using var held = await OpenAsync("chat", "doomed");
        await _probes.NextHeldAsync();
        var call = Request("https://mcp.test/", """{"jsonrpc":"2.0","id":4,"method":"tools/call","params":{"name":"slow"}}""", "doomed");
        var response = await _mesh.Client.SendAsync(call, HttpCompletionOption.ResponseHeadersRead);

        await _mesh.ApplyAsync(Yaml.Agent("doomed", "{blocked: true}"), "doomed.yaml", "doomed");

        var error = Api.DataOf(await response.TextAsync()).Single();
        Assert.Equal((4, "agent_blocked"), ((int)error["id"]!, (string?)error["error"]!["data"]!["reason"]));
        Assert.Equal("agent_blocked", (string?)Api.ErrorOf(await held.ReadToEndAsync())["code"]);
    }

    [Fact]
    public async Task UpstreamThatBreaksOff_ReleasesNoHalfOfAToolCall()
    {
        var sawText = new TaskCompletionSource();
        _ = new MockModel(_mesh, Turn.Running("abcdefghijklmnop"))
        {
            AfterEvent = async (data, context) =>
            {
                if (data.Contains("\"cdefghi\""))
                {
                    await sawText.Task;
                    context.Abort();
                }
            },
        };
        var response = await AskAsync("chat", TestMesh.Agent);
        await using var stream = await response.Content.ReadAsStreamAsync();
        await stream.ReadUntilAsync("check. ");
        sawText.SetResult();

        Assert.DoesNotContain("bash", await stream.ReadToEndAsync());
        var record = await _mesh.RecordOfAsync(response);
        Assert.Equal(("upstream_unreachable", true), (record.Reason, record.Usage!.IsEstimate));
    }

    private static HttpRequestMessage Request(string url, string json, string agent) =>
        new(HttpMethod.Post, url) { Content = new StringContent(json), Headers = { { "x-agent-id", agent } } };

    private Task<HttpResponseMessage> AskAsync(string api, string agent) =>
        _mesh.Client.SendAsync(Request(Api.All[api].Url(true), Api.All[api].Request(true), agent), HttpCompletionOption.ResponseHeadersRead);

    private async Task<Stream> OpenAsync(string api, string agent = TestMesh.Agent) =>
        await (await AskAsync(api, agent)).Content.ReadAsStreamAsync();

    private async Task<string> WhileTimePassesAsync(Task<string> reading)
    {
        await Eventually.Holds(() =>
        {
            _probes.Clock.Advance(EventRelay.KeepAliveInterval);
            Assert.True(reading.IsCompleted);
        });
        return await reading;
    }

    public sealed class Fixture() : ProbedMesh(
        Yaml.Policy(Calls.Providers, "providers")
        + Yaml.Policy("""{connectors: [{name: tools, url: "https://mcp.test", protocol: MCP}], egress: {allow: [{connector: tools}]}}""", "tools")
        + Yaml.Policy($$"""
            agents: [{{TestMesh.Agent}}, doomed, tools-only]
            rules:
            - {{Calls.NoRemoval}}
            - {name: ask-deploy, match: {operation: llm.tool_use, when: "params.name == 'deploy'"}, action: require_approval}
            - {name: no-codes, match: {operation: llm.text, when: "params.role == 'user' && params.text.contains('codes')"}, action: deny}
            """)
        + Yaml.Policy($"{{agents: [{TestMesh.Agent}], packs: [{{name: secrets}}]}}", "secrets")
        + Yaml.Policy("""{agents: [free], rules: [{name: seen, match: {when: "params.text != ''"}, action: log}]}""", "logging"));
}
