using System.Net;
using Microsoft.AspNetCore.Http;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Loopback.Tests.Protocols.Llm;

/// <summary>Metering with no rule at all.</summary>
public sealed class UsageTests(UsageTests.Fixture shared) : IClassFixture<UsageTests.Fixture>, IDisposable
{
    private readonly TestMesh _mesh = shared.Mesh;
    private readonly Probes _probes = shared.Probes;

    public void Dispose()
    {
        _probes.Limit = null;
        _probes.Metered.Clear();
    }

    [Fact]
    public async Task RepeatedCounters_AreNotAddedAndAStreamCostsWhatAWholeReplyDoes()
    {
        const string Final = """{"input_tokens":10,"cache_read_input_tokens":2000,"output_tokens":30}""";
        var streamed = await UsageOfAsync(
            "anthropic",
            """{"type":"message_start","message":{"usage":{"input_tokens":10,"cache_read_input_tokens":2000,"output_tokens":1}}}""",
            """{"type":"message_delta","delta":{},"usage":{"cache_read_input_tokens":2000,"input_tokens":null,"output_tokens":30}}""");

        Assert.Equal(new Usage { UncachedInput = 10, CachedInput = 2000, Output = 30 }, streamed);
        Assert.Equal(streamed, await UsageOfAsync("anthropic", $$"""{"usage":{{Final}}}"""));
    }

    [Fact]
    public async Task CacheWritesBeyondTheirSplit_AreCountedToo()
    {
        var usage = await UsageOfAsync(
            "anthropic",
            """
            {"type":"message_start","message":{"usage":{"input_tokens":5,"cache_creation_input_tokens":1500,
              "cache_creation":{"ephemeral_5m_input_tokens":500,"ephemeral_1h_input_tokens":1000}}}}
            """,
            """{"type":"message_delta","delta":{},"usage":{"cache_creation_input_tokens":9000,"output_tokens":7}}""");

        Assert.Equal(new Usage { UncachedInput = 5, CacheWrite5m = 8000, CacheWrite1h = 1000, Output = 7 }, usage);
    }

    [Theory]
    [InlineData(50, 1750)]
    [InlineData(750, 1750)]
    public async Task GeminiCachedTokensAndThoughts_AreEachCountedOnce(int candidatesTokenCount, int totalTokenCount)
    {
        var usageMetadata = new
        {
            promptTokenCount = 1000,
            cachedContentTokenCount = 900,
            candidatesTokenCount,
            thoughtsTokenCount = 700,
            totalTokenCount,
        };

        var usage = await UsageOfAsync("gemini", Json.Of(new { usageMetadata }));

        Assert.Equal(new Usage { UncachedInput = 100, CachedInput = 900, Output = 750, Reasoning = 700 }, usage);
    }

    [Theory]
    [InlineData("""{"prompt_tokens":100,"prompt_cache_hit_tokens":40,"completion_tokens":20,"completion_tokens_details":{"reasoning_tokens":5}}""")]
    [InlineData("""{"prompt_tokens":100.0,"cached_tokens":40,"completion_tokens":15,"total_tokens":120}""")]
    public async Task CompatibleServersOwnCounters_AreUnderstood(string counters)
    {
        Assert.Equal(Calls.TurnUsage with { Reasoning = 5 }, await UsageOfAsync("chat", $$"""{"usage":{{counters}}}"""));
    }

    [Theory]
    [InlineData("embeddings", """{"model":"m","input":["12345678","1234"]}""", null, 1)]
    [InlineData("completions", """{"model":"m","prompt":["12345678","1234"],"max_tokens":9,"n":3}""", 9L, 6)]
    public async Task EmbeddingsAndLegacyCompletions_AreMetered(string path, string body, long? cap, long choices)
    {
        _mesh.Upstream.Handler = context => context.Response.WriteAsJsonAsync(new { usage = new { prompt_tokens = 4, total_tokens = 4 } });

        await _mesh.RecordOfAsync(await _mesh.Client.PostJsonAsync($"https://api.openai.com/v1/{path}", body));

        var (call, settled) = _probes.Metered.Single();
        var expected = new ModelCall("openai", "m", "m", 3) { MaxOutputTokens = cap, HasOutput = path != "embeddings", Choices = choices };
        Assert.Equal(expected with { CanBeCapped = true }, call);
        Assert.Equal([new Usage { UncachedInput = 4 }], settled);
    }

    [Theory]
    [InlineData("anthropic", 60)]
    [InlineData("chat", 4)]
    public async Task ClientThatHangsUp_IsChargedAnEstimateOnceAndTheUpstreamCallEnds(string api, long input)
    {
        var hungUp = new TaskCompletionSource();
        var pause = MockModel.PauseAt("last", hungUp.Task);
        _ = new MockModel(_mesh, new Turn(new string('a', 396), "last", "never"))
        {
            AfterEvent = (data, context) =>
            {
                context.RequestAborted.Register(() => hungUp.TrySetCanceled());
                return pause(data, context);
            },
        };
        var response = await _mesh.AskAsync(api, stream: true);
        await (await response.Content.ReadAsStreamAsync()).ReadUntilAsync("last");

        response.Dispose();

        var usage = (await _mesh.RecordOfAsync(response)).Usage!;
        Assert.Equal((input, 100, true), (usage.UncachedInput, usage.Output, usage.IsEstimate));
        Assert.Equal([usage], _probes.Metered.Single().Settled);
        await Assert.ThrowsAsync<TaskCanceledException>(() => hungUp.Task.InTime());
    }

    [Fact]
    public async Task CallThatTheProviderTurnsDown_CostsNothing()
    {
        _mesh.Upstream.Handler = context =>
        {
            context.Response.StatusCode = 529;
            return Task.CompletedTask;
        };

        var response = await _mesh.AskAsync("anthropic", stream: true);

        Assert.Equal((529, Usage.None), ((int)response.StatusCode, (await _mesh.RecordOfAsync(response)).Usage));
        Assert.Equal([Usage.None], _probes.Metered.Single().Settled);
    }

    [Theory]
    [InlineData("/v1/chat/completions", """{"model":"a","model":"b"}""")]
    [InlineData("/v1/batches", """{"input_file_id":"f"}""")]
    public async Task CallThatCannotBeRead_ReachesTheMeterWithNoModel(string path, string body)
    {
        _mesh.Upstream.Handler = context => context.Request.Body.CopyToAsync(context.Response.Body);

        var response = await _mesh.Client.PostJsonAsync($"https://api.openai.com{path}", body);

        Assert.Equal(body, await response.TextAsync());
        Assert.True((await _mesh.RecordOfAsync(response)).Usage!.IsEstimate);
        Assert.Null(_probes.Metered.Single().Call.Model);
    }

    [Fact]
    public async Task ChatStreamThatDoesNotAskForUsage_IsMeteredAndNeverSeesThatEvent()
    {
        var turn = new Turn("Fine.");
        var model = new MockModel(_mesh, turn);

        var response = await _mesh.OpenAsync(Api.All["chat"].Url(true), """{"model": "m", "stream": true }""");

        var asked = Api.All["chat"].Events(turn).Where(data => !data.Contains("\"choices\":[]"));
        Assert.Equal(asked.Select(Api.All["chat"].Frame), Frames(await response.TextAsync()));
        Assert.Equal("""{"model": "m", "stream": true ,"stream_options":{"include_usage":true}}""", model.Bodies.Single());
        Assert.Equal(Calls.TurnUsage, (await _mesh.RecordOfAsync(response)).Usage);
    }

    [Theory]
    [InlineData("chat", "type", "rate_limit_error")]
    [InlineData("anthropic", "type", "rate_limit_error")]
    [InlineData("gemini", "status", "RESOURCE_EXHAUSTED")]
    public async Task MetersRefusal_CanBeA429ThatSaysWhenToRetry(string api, string field, string value)
    {
        var model = new MockModel(_mesh, new Turn("Fine."));
        _probes.Limit = Refusal.RateLimited("Slow down.", "test", TimeSpan.FromSeconds(2.1));

        var response = await _mesh.AskAsync(api, stream: false);

        Assert.Equal(
            (HttpStatusCode.TooManyRequests, "3", null),
            (response.StatusCode, response.Header("Retry-After"), response.Header("x-should-retry")));
        Assert.Equal(value, (string?)(await response.JsonAsync())["error"]![field]);
        Assert.Equal(50, _probes.Metered.Single().Call.MaxOutputTokens);
        Assert.Empty(model.Bodies);
    }

    private static IEnumerable<string> Frames(string body) =>
        body.Split("\n\n", StringSplitOptions.RemoveEmptyEntries).Select(frame => frame + "\n\n");

    /// <summary>One item is a whole reply, and several are a stream.</summary>
    private async Task<Usage?> UsageOfAsync(string api, params string[] reply)
    {
        var stream = reply.Length > 1;
        _mesh.Upstream.Handler = context =>
        {
            context.Response.ContentType = stream ? "text/event-stream" : "application/json";
            var events = reply.Select(data => Api.All[api].Frame(data.ReplaceLineEndings("")));
            return context.Response.WriteAsync(stream ? string.Concat(events) : reply[0]);
        };

        var response = await _mesh.AskAsync(api, stream);
        await response.TextAsync();
        return (await _mesh.RecordOfAsync(response)).Usage;
    }

    public sealed class Fixture() : ProbedMesh(Yaml.Policy(Calls.Providers));
}
