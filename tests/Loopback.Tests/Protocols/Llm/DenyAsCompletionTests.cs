using System.Net;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Protocols.Llm;

/// <summary>The cases that <see cref="SdkTests"/> does not reach.</summary>
public sealed class DenyAsCompletionTests(DenyAsCompletionTests.Fixture shared) : IClassFixture<DenyAsCompletionTests.Fixture>
{
    private readonly TestMesh _mesh = shared.Mesh;

    [Theory]
    [MemberData(nameof(Calls.EveryApiAndMode), MemberType = typeof(Calls))]
    public async Task CallThatEgressDenies_GetsAReplyInTheFormThatItAskedFor(string api, bool stream)
    {
        var response = await _mesh.AskAsync(api, stream);

        Assert.Equal((HttpStatusCode.OK, "egress_denied", "denied"), (response.StatusCode, response.Verdict(), response.Header("x-rein-verdict")));
        Assert.Equal(stream ? "text/event-stream" : "application/json", response.Content.Headers.ContentType!.MediaType);
        Assert.StartsWith("No Policy allows POST", Api.All[api].TextOf(await response.TextAsync()));
    }

    [Fact]
    public async Task LegacyCompletionAndGeminiArray_GetTheirOwnShapes()
    {
        var legacy = await (await _mesh.Client.PostJsonAsync("https://api.openai.com/v1/completions", "{}")).JsonAsync();
        var array = await (await _mesh.Client.PostJsonAsync(Api.All["gemini"].Url(stream: true).Split('?')[0], "{}")).JsonAsync();

        Assert.StartsWith("No Policy allows", (string?)legacy["choices"]![0]!["text"]);
        Assert.StartsWith("No Policy allows", Api.All["gemini"].TextIn(array[0]!));
    }

    [Theory]
    [InlineData("/openai/v1/embeddings", "egress_denied")]
    [InlineData("/agents/stopped/openai/v1/chat/completions", "agent_blocked")]
    public async Task EmbeddingOrBlockedAgent_StillGetsAnError(string path, string reason)
    {
        var response = await _mesh.Direct.PostJsonAsync(path, "{}");

        Assert.Equal((HttpStatusCode.Forbidden, reason), (response.StatusCode, response.Verdict()));
    }

    public sealed class Fixture() : SharedMesh(Yaml.Policy("{denyAs: Completion}") + Yaml.Agent("stopped", "{blocked: true}"));
}
