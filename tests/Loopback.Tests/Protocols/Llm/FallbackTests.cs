using System.Net;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Protocols.Llm;

public sealed class FallbackTests
{
    private const string Chat = "https://api.openai.com/v1/chat/completions";
    private const string Fallbacks = "fallback: [{from: gpt-4o, to: gpt-4o-mini}, {from: gpt-4o, to: llama-3.3-70b-versatile, connector: groq}]";

    [Theory]
    [InlineData(429, false)]
    [InlineData(503, true)]
    [InlineData(0, false)]
    public async Task ProviderThatFails_IsFollowedByTheNext_WithItsOwnKeyAndPrice(int status, bool stream)
    {
        await using var mesh = await StartAsync(Fallbacks, status);
        mesh.Client.DefaultRequestHeaders.Add("OpenAI-Organization", "acme");

        var response = await mesh.Client.PostJsonAsync(Chat, Api.All["chat"].Request(stream, model: "gpt-4o"));

        Assert.Equal("Fine.", Api.All["chat"].TextOf(await response.TextAsync()));
        var last = mesh.Upstream.Last;
        Assert.Equal(("/openai/v1/chat/completions", "Bearer real-groq-key"), (last.Target, last.Headers["Authorization"]));
        Assert.DoesNotContain("OpenAI-Organization", last.Headers.Keys);
        Assert.All(mesh.Upstream.Requests.SkipLast(1), request => Assert.Equal("Bearer real-openai-key", request.Headers["Authorization"]));
        await Eventually.Holds(() => Assert.Equal(
            [(null, "gpt-4o"), (2, "gpt-4o-mini"), (3, "llama-3.3-70b-versatile")],
            mesh.Records.Select(record => (record.Attempt, record.Model))));
        Assert.True(mesh.Records.Last() is { Connector: "groq", CostUsd: > 0, RequestedModel: "gpt-4o" });
    }

    [Fact]
    public async Task ClientsOwnMistake_IsNotTriedElsewhere()
    {
        await using var mesh = await StartAsync(Fallbacks, status: 400);

        Assert.Equal(HttpStatusCode.BadRequest, (await mesh.Client.PostJsonAsync(Chat, """{"model":"gpt-4o"}""")).StatusCode);
        Assert.Single(mesh.Upstream.Requests);
    }

    [Theory]
    [InlineData("allow: [gpt-*]", "", "model_denied")]
    [InlineData("", "rules: [{name: own, match: {operation: llm.request, when: \"params.model.startsWith('llama')\"}, action: deny}]", "rule_denied")]
    [InlineData("prices: [{model: llama-*, input: '1', output: '900000'}]", "limits: {budgets: [{name: all, usd: '5', per: Total}]}",
        "budget_exceeded")]
    public async Task EachAttempt_IsJudgedByItself(string models, string more, string reason)
    {
        await using var mesh = await StartAsync($"{Fallbacks}, {models}", status: 503, more);

        await mesh.Client.PostJsonAsync(Chat, """{"model":"gpt-4o","max_tokens":50}""");

        await Eventually.Holds(() => Assert.Equal([null, null, reason], mesh.Records.Select(record => record.Reason)));
        Assert.DoesNotContain(mesh.Upstream.Requests, request => request.Headers["Host"] == "api.groq.com");
    }

    [Theory]
    [InlineData("groq", "allowed")]
    [InlineData("xai", "egress_denied")]
    public async Task Override_GoesToTheConnectorThatItNames_IfThatIsAllowed(string connector, string verdict)
    {
        await using var mesh = await StartAsync($"override: [{{from: gpt-4o, to: other, connector: {connector}}}]", status: 503);

        Assert.Equal(verdict, (await mesh.Client.PostJsonAsync(Chat, """{"model":"gpt-4o"}""")).Verdict());
        Assert.Equal(verdict == "allowed" ? ["api.groq.com"] : [], mesh.Upstream.Requests.Select(request => request.Headers["Host"]));
    }

    /// <summary>OpenAI answers with the status, or hangs up if that is 0. Groq works.</summary>
    private static async Task<TestMesh> StartAsync(string models, int status, string more = "")
    {
        var policy = Yaml.Policy($"egress: {{allow: [{{connector: openai}}, {{connector: groq}}]}}\nmodels: {{{models}}}\n{more}");
        var keys = Yaml.Key("real-openai-key", "connector: openai", "a") + Yaml.Key("real-groq-key", "connector: groq", "b");
        var mesh = await TestMesh.StartAsync(policy + keys);
        _ = new MockModel(mesh, new Turn("Fine."));
        var working = mesh.Upstream.Handler;
        mesh.Upstream.Handler = context =>
        {
            if (context.Request.Host.Host == "api.groq.com")
            {
                return working(context);
            }

            if (status == 0)
            {
                context.Abort();
            }

            context.Response.StatusCode = Math.Max(status, 400);
            return Task.CompletedTask;
        };
        return mesh;
    }
}
