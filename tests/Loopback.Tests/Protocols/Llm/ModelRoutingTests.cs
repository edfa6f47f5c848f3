using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Protocols.Llm;

public sealed class ModelRoutingTests(ModelRoutingTests.Fixture shared) : IClassFixture<ModelRoutingTests.Fixture>
{
    private const string Key = "real-key-0123456789";

    private readonly TestMesh _mesh = shared.Mesh;
    private readonly MockModel _model = new(shared.Mesh, new Turn("Fine."));

    [Theory]
    [InlineData("openai", "api.openai.com/v1/chat/completions", "Authorization")]
    [InlineData("anthropic", "api.anthropic.com/v1/messages", "x-api-key")]
    [InlineData("google", "generativelanguage.googleapis.com/v1beta/openai/chat/completions", "Authorization")]
    [InlineData("mistral", "api.mistral.ai/v1/chat/completions", "Authorization")]
    [InlineData("deepseek", "api.deepseek.com/v1/chat/completions", "Authorization")]
    [InlineData("moonshot", "api.moonshot.ai/v1/chat/completions", "Authorization")]
    [InlineData("zhipu", "open.bigmodel.cn/api/paas/v4/chat/completions", "Authorization")]
    [InlineData("minimax", "api.minimax.io/v1/chat/completions", "Authorization")]
    [InlineData("baichuan", "api.baichuan-ai.com/v1/chat/completions", "Authorization")]
    [InlineData("xai", "api.x.ai/v1/chat/completions", "Authorization")]
    [InlineData("openrouter", "openrouter.ai/api/v1/chat/completions", "Authorization")]
    [InlineData("azure", "acme.openai.azure.com/openai/v1/chat/completions", "api-key")]
    [InlineData("vllm", "vllm.test:8000/v1/chat/completions", null)]
    [InlineData("ollama", "ollama.test:11434/v1/chat/completions", null)]
    public async Task ProviderWithNoFurtherPath_GetsItsChatEndpointAndItsKey(string provider, string target, string? keyHeader)
    {
        var response = await PostAsync($"/agents/{TestMesh.Agent}/{provider}", "small");

        Assert.Equal(target, LastTarget());
        Assert.Equal(keyHeader, _mesh.Upstream.Last.Headers.SingleOrDefault(header => header.Value.EndsWith(Key, StringComparison.Ordinal)).Key);
        var record = await _mesh.RecordOfAsync(response);
        var behindDeployment = provider == "azure" ? "test-model" : null;
        Assert.Equal((provider, Calls.TurnUsage with { Model = behindDeployment }), (record.Connector, record.Usage));
    }

    [Theory]
    [InlineData("/v1/chat/completions", "small", "api.openai.com/v1/chat/completions")]
    [InlineData("/v1/messages", "small", "api.anthropic.com/v1/messages")]
    [InlineData("/auto/v1/chat/completions", "gpt-4o-mini", "api.openai.com/v1/chat/completions")]
    [InlineData("/auto/chat/completions", "claude-small", "api.anthropic.com/v1/chat/completions")]
    [InlineData("/auto", "gemini-small", "generativelanguage.googleapis.com/v1beta/openai/chat/completions")]
    [InlineData("/auto/v1/messages", "deepseek-small", "api.deepseek.com/anthropic/v1/messages")]
    [InlineData("/auto/v1/chat/completions", "qwen-small", "vllm.test:8000/v1/chat/completions")]
    [InlineData("/auto/v1/chat/completions", "cheapest", "vllm.test:8000/v1/chat/completions")]
    [InlineData("/auto/v1/chat/completions", "acme/small", "openrouter.ai/api/v1/chat/completions")]
    [InlineData("/agents/local/v1/chat/completions", "qwen-small", "vllm.test:8000/v1/chat/completions")]
    public async Task BareAndAutoPaths_FindTheProvider(string path, string model, string target)
    {
        Assert.Equal("allowed", (await PostAsync(path, model)).Verdict());
        Assert.Equal(target, LastTarget());
    }

    [Theory]
    [InlineData("/auto/v1/chat/completions", "unheard-of", "model_denied")]
    [InlineData("/agents/local/auto/v1/chat/completions", "gpt-4o-mini", "egress_denied")]
    [InlineData("/agents/local/v1/chat/completions", "small", "egress_denied")]
    [InlineData("/openai/v1/chat/completions", "huge", "model_denied")]
    [InlineData("/openai/v1/chat/completions", "forbidden-small", "allowed")]
    [InlineData("/openai/v1/chat/completions", "team-only", "model_denied")]
    [InlineData("/openai/v1/images/generations", "huge", "model_denied")]
    [InlineData("/openai/v1/batches", "small", "uninspectable")]
    [InlineData("/ollama/api/future", "small", "uninspectable")]
    [InlineData("/azure/deployments/huge/chat/completions", "small", "model_denied")]
    public async Task CallThatNoProviderMayTake_IsRefusedInTheClientsShape(string path, string model, string verdict)
    {
        var response = await PostAsync(path, model);

        Assert.Equal(verdict, response.Verdict());
        Assert.Equal(verdict == "allowed" ? null : verdict, (string?)(await response.JsonAsync())["error"]?["code"]);
        Assert.Equal(verdict == "allowed" ? "trial" : null, (await _mesh.RecordOfAsync(response)).WouldDeny);
    }

    [Fact]
    public async Task FallbackModels_MustBeAllowedToo()
    {
        Assert.Equal("model_denied", (await _mesh.Direct.PostJsonAsync("/openrouter", """{"model":"small","models":["huge"]}""")).Verdict());
    }

    [Theory]
    [MemberData(nameof(Calls.EveryApi), MemberType = typeof(Calls))]
    public async Task Override_ChangesOnlyTheModelAndTheRecordKeepsBoth(string name)
    {
        var api = Api.All[name];

        var response = await _mesh.Client.PostJsonAsync(api.Url(true, "gpt-4o"), api.Request(true, model: "gpt-4o"));

        Assert.Equal((api.Url(true, "gpt-4o-mini"), api.Request(true, model: "gpt-4o-mini")), ($"https://{LastTarget()}", _model.Bodies.Single()));
        var record = await _mesh.RecordOfAsync(response);
        Assert.Equal(("gpt-4o-mini", "gpt-4o"), (record.Model, record.RequestedModel));
    }

    [Theory]
    [InlineData("/", "https://api.x.ai/v1/chat/completions?a=1", "allowed", "api.x.ai/v1/chat/completions?a=1")]
    [InlineData("/openai/v1/chat/completions", "http://vllm.test:8000", "allowed", "vllm.test:8000/v1/chat/completions")]
    [InlineData("/openai/v1/chat/completions", "https://elsewhere.test", "egress_denied", null)]
    [InlineData("/", "https://api.openai.com@elsewhere.test/v1/chat/completions", "egress_denied", null)]
    [InlineData("/", "file:///etc/hosts", "egress_denied", null)]
    public async Task TargetHeader_IsSubjectToEgressRulesAndNeverGoesUpstream(string path, string url, string verdict, string? target)
    {
        var request = new HttpRequestMessage(HttpMethod.Post, path) { Content = new StringContent("""{"model":"small"}""") };
        request.Headers.Add("x-target-url", url);

        Assert.Equal(verdict, (await _mesh.Direct.SendAsync(request)).Verdict());
        Assert.Equal(target, _model.Bodies.IsEmpty ? null : LastTarget());
        Assert.DoesNotContain(_mesh.Upstream.Requests, seen => seen.Headers.ContainsKey("x-target-url"));
    }

    private string LastTarget() => _mesh.Upstream.Last.Headers["Host"] + _mesh.Upstream.Last.Target;

    private Task<HttpResponseMessage> PostAsync(string path, string model) => _mesh.Direct.PostJsonAsync(path, Json.Of(new { model }));

    public sealed class Fixture() : SharedMesh(Manifests())
    {
        private static string Manifests()
        {
            string[] providers =
                ["openai", "anthropic", "google", "mistral", "deepseek", "moonshot", "zhipu", "minimax", "baichuan", "xai", "openrouter"];
            var allows = string.Join(", ", providers.Concat(["azure", "ollama"]).Select(name => $"{{connector: {name}}}"));
            return Yaml.Policy($$"""
                    agents: [{{TestMesh.Agent}}]
                    connectors:
                    - {name: azure, url: "https://acme.openai.azure.com/openai", protocol: OpenAI}
                    - {name: ollama, url: "http://ollama.test:11434", protocol: OpenAI}
                    egress: {allow: [{{allows}}]}
                    models: {allow: ["gpt-4o-*", team-only], override: [{from: gpt-4o, to: gpt-4o-mini}, {from: cheapest, to: qwen-small}]}
                    """)
                + Yaml.Policy("""
                    connectors: [{name: vllm, url: "http://vllm.test:8000/v1", protocol: OpenAI, models: ["qwen*"]}]
                    egress: {allow: [{connector: vllm}]}
                    models: {allow: ["*small"]}
                    """, "everyone")
                + Yaml.ClusterPolicy("""{models: {allow: ["*small", "*mini", huge]}}""")
                + Yaml.ClusterPolicy("""{mode: Audit, models: {allow: [small, "gpt*", huge, team-only]}}""", "trial")
                + string.Concat(providers.Select(name => Yaml.Key(Key, $"connector: {name}", name)))
                + Yaml.Key(Key, "hosts: [acme.openai.azure.com]", "azure");
        }
    }
}
