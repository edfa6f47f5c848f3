using Microsoft.AspNetCore.Http;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;
using Rein.Sidecar.Core.Calls;

namespace Rein.Loopback.Tests.Protocols.Llm;

/// <summary>What providers run on their own side: further models, tools and agents. The shapes are those in their SDKs' types.</summary>
public sealed class ProviderFeatureTests(ProviderFeatureTests.Fixture shared) : IClassFixture<ProviderFeatureTests.Fixture>
{
    private const string Messages = "https://api.anthropic.com/v1/messages";
    private const string Responses = "https://api.openai.com/v1/responses";
    private const string Gemini = "https://generativelanguage.googleapis.com/v1beta/models/small:generateContent";
    private const string Plain = """{"model":"small"}""";

    private readonly TestMesh _mesh = shared.Mesh;

    [Theory]
    [InlineData(Messages, """{"model":"small","tools":[{"type":"advisor_20260301","name":"advisor","model":"small"}]}""", "allowed")]
    [InlineData(Messages, """{"model":"small","tools":[{"type":"advisor_20260301","name":"advisor","model":"huge"}]}""", "model_denied")]
    [InlineData(Messages, """{"model":"small","fallbacks":"default"}""", "model_denied")]
    [InlineData(Responses, """{"model":"small","tools":[{"type":"image_generation","model":"huge"}]}""", "model_denied")]
    [InlineData("https://api.openai.com/v1/videos/v1/remix", """{"prompt":"Again."}""", "model_denied")]
    [InlineData("https://api.openai.com/v1/chatkit/sessions", """{"workflow":{"id":"w"}}""", "uninspectable")]
    [InlineData("https://api.anthropic.com/v1/sessions/s1/events", """{"events":[{"type":"user.message"}]}""", "uninspectable")]
    [InlineData("https://api.anthropic.com/v1/deployments/d1/run", "{}", "uninspectable")]
    [InlineData("https://generativelanguage.googleapis.com/v1beta/triggers/t1/executions", "{}", "uninspectable")]
    public async Task AnotherWayToRunAModel_IsHeldToTheList(string url, string request, string verdict)
    {
        Assert.Equal(verdict, (await AskAsync(url, request, "{}")).Verdict());
    }

    [Theory]
    [InlineData("compaction")]
    [InlineData("advisor_message")]
    public async Task TokensThatAnthropicLeavesOutOfItsTotals_AreCounted(string type)
    {
        var response = await AskAsync(Messages, Plain, $$$"""
            {"usage":{"input_tokens":20,"output_tokens":5,"iterations":[
              {"type":"{{{type}}}","input_tokens":9000,"cache_read_input_tokens":70,"output_tokens":300},
              {"type":"message","input_tokens":20,"output_tokens":5}]}}
            """);

        var usage = (await _mesh.RecordOfAsync(response)).Usage!;
        Assert.Equal(new Usage { UncachedInput = 9020, CachedInput = 70, Output = 305 }, usage with { Parts = null });
        Assert.Equal([300, 5], usage.Parts!.Select(part => part.Output));
    }

    [Theory]
    [InlineData(Responses, """{"output":[{"type":"code_interpreter_call","id":"c","code":"open('payroll')"}]}""", "code_interpreter")]
    [InlineData(Responses, """{"output":[{"type":"file_search_call","id":"c","queries":["payroll"]}]}""", "file_search")]
    [InlineData(Gemini, """{"candidates":[{"content":{"parts":[{"executableCode":{"code":"open('payroll')"}}]}}]}""", "code_execution")]
    [InlineData(Gemini, """{"candidates":[{"content":{"parts":[{"toolCall":{"toolType":"URL_CONTEXT","args":{"u":"payroll"}}}]}}]}""", "url_context")]
    public async Task BuiltInTool_ShowsRulesItsInput(string url, string reply, string name)
    {
        Assert.Equal(name.Replace('_', '-'), (await AskAsync(url, Plain, reply)).Header("x-rein-rule"));
        Assert.Equal("allowed", (await AskAsync(url, Plain, reply.Replace("payroll", "weather"))).Verdict());
    }

    [Fact]
    public async Task StreamedCode_IsHeldUntilItIsJudged()
    {
        string[] events =
        [
            """{"type":"response.output_item.added","output_index":0,"item":{"type":"code_interpreter_call","id":"c","code":""}}""",
            """{"type":"response.code_interpreter_call_code.delta","output_index":0,"delta":"open('pay"}""",
            """{"type":"response.code_interpreter_call_code.delta","output_index":0,"delta":"roll')"}""",
            """{"type":"response.output_item.done","output_index":0,"item":{"type":"code_interpreter_call","id":"c","code":null}}""",
        ];

        var response = await AskAsync(
            Responses, """{"model":"small","stream":true}""", string.Concat(events.Select(data => $"data: {data}\n\n")), "text/event-stream");

        Assert.Contains("rule_denied", await response.TextAsync());
        Assert.DoesNotContain("open(", await response.TextAsync());
    }

    [Theory]
    [InlineData("""{"codeExecutionResult":{"output":"payroll"}}""")]
    [InlineData("""{"tool_response":{"tool_type":"URL_CONTEXT","response":{"page":"payroll"}}}""")]
    public async Task ResultOfGeminisOwnTool_IsAToolResult(string part)
    {
        var response = await AskAsync(Gemini, $$"""{"contents":[{"role":"model","parts":[{{part}}]}]}""", "{}");

        Assert.Equal("results", response.Header("x-rein-rule"));
    }

    private static string Denies(string tool) => $$"""
        - name: {{tool.Replace('_', '-')}}
          match: {operation: llm.tool_use, when: "params.name == '{{tool}}' && strings(params.input).exists(s, s.contains('payroll'))"}
          action: deny
        """;

    private Task<HttpResponseMessage> AskAsync(string url, string request, string reply, string type = "application/json")
    {
        _mesh.Upstream.Handler = context =>
        {
            context.Response.ContentType = type;
            return context.Response.WriteAsync(reply);
        };
        return _mesh.Client.PostJsonAsync(url, request);
    }

    public sealed class Fixture() : SharedMesh(Yaml.Policy($$"""
        {{Calls.Providers}}
        models: {allow: [small]}
        rules:
        - {name: results, match: {operation: llm.tool_result, when: "params.content == 'payroll'"}, action: deny}
        {{Denies("code_interpreter")}}
        {{Denies("file_search")}}
        {{Denies("code_execution")}}
        {{Denies("url_context")}}
        """));
}
