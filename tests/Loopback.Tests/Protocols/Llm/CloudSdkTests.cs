using System.Text.Json.Nodes;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Protocols.Llm;

/// <summary>The official SDKs of Bedrock, Azure OpenAI, Vertex AI, Groq, Cohere and Ollama, whole and streamed.</summary>
public sealed class CloudSdkTests
{
    private const int Clients = 9 * 2;
    private const string Denial = "Rule 'no-codes' of Policy 'test' denies this call.";
    private const string ToolDenial = "Rule 'no-rm' of Policy 'test' denies this call. Destructive command.";

    private static readonly string[] Keyed = ["bedrock", "azure", "vertex", "groq", "cohere"];

    [Theory]
    [InlineData("Error")]
    [InlineData("Completion")]
    [InlineData("Feedback")]
    public async Task EachSdk_IsJudgedMeteredAndGivenItsOwnKey(string denyAs)
    {
        await using var mesh = await TestMesh.StartAsync(Manifests(denyAs));
        var clouds = new MockClouds(mesh, Answer);

        var outcomes = await mesh.RunSdksAsync("cloud-sdks.js", "List the files.", $"Log in with {Samples.Secret}", "The launch codes?", "Clean up.");

        Assert.Equal(Clients, outcomes.Count);
        Assert.All(outcomes, outcome => Assert.Collection(
            outcome.Value!.AsArray(),
            allowed => Assert.Equal("""{"text":"Let me check. ","commands":["ls"]}""", Json.Of(allowed)),
            redacted =>
                Assert.Equal($$"""{"text":"Using {{Samples.Placeholder}}","commands":["login {{Samples.Placeholder}}"]}""", Json.Of(redacted)),
            denied => AssertSays(denied!, denyAs == "Error" ? "error" : "text", Denial),
            midway => AssertSays(midway!, denyAs == "Error" ? "error" : "text", denyAs == "Feedback" ? "I will not." : ToolDenial)));
        Assert.DoesNotContain(clouds.Bodies, body => body.Contains(Samples.Secret) || body.Contains("codes"));
        Assert.Equal(Clients * (denyAs == "Feedback" ? 4 : 3), clouds.Bodies.Count);
        Assert.All(mesh.Upstream.Requests, AssertHasItsOwnKey);
        Assert.All(mesh.Records.Where(record => record.Verdict == "allowed"), record =>
            Assert.True(record is { InputTokens: 100, OutputTokens: 20, CostUsd: > 0, Unpriced: null }, $"{record}"));
    }

    [Theory]
    [InlineData("https://bedrock-runtime.us-east-1.amazonaws.com/model/huge/converse")]
    [InlineData("https://bedrock-runtime.us-east-1.amazonaws.com/model/huge/invoke")]
    [InlineData("https://aiplatform.googleapis.com/v1/publishers/anthropic/models/huge:rawPredict")]
    [InlineData("https://api.cohere.com/v2/chat")]
    [InlineData("http://ollama.test:11434/api/chat")]
    public async Task ListOfModels_HoldsOnEveryCloud(string url)
    {
        await using var mesh = await TestMesh.StartAsync(Manifests("Error") + Yaml.Policy("models: {allow: [small]}", "models"));

        Assert.Equal("model_denied", (await mesh.ExchangeAsync(url, url.Contains("huge") ? "{}" : """{"model":"huge"}""")).Verdict());
    }

    [Fact]
    public async Task AzureDeployment_IsPricedAsTheModelThatItsReplyNames()
    {
        await using var mesh = await TestMesh.StartAsync(Manifests("Error"));

        var response = await mesh.ExchangeAsync(
            "https://acme.openai.azure.com/openai/deployments/prod-chat/chat/completions?api-version=2024-10-21",
            "{}",
            """{"model":"gpt-4o-2024-08-06","usage":{"prompt_tokens":1000,"completion_tokens":1000}}""");

        Assert.Equal(0.0125m, (await mesh.RecordOfAsync(response)).CostUsd);
    }

    private static string Manifests(string denyAs)
    {
        const string Signing = "inject: {awsSigV4: {region: eu-west-1, service: bedrock}}";
        var policy = Yaml.Policy($$"""
            denyAs: {{denyAs}}
            packs: [{name: secrets}]
            connectors:
            - {name: azure, url: 'https://acme.openai.azure.com', protocol: OpenAI}
            - {name: ollama, url: 'http://ollama.test:11434', protocol: Ollama}
            egress: {allow: [{{string.Join(", ", Keyed.Append("ollama").Select(name => $"{{connector: {name}}}"))}}]}
            limits: {budgets: [{name: all, usd: "100", per: Total}]}
            models: {prices: [{model: llama, input: "1", output: "1"}, {model: test-model, input: "1", output: "1"}]}
            rules:
            - {{Calls.NoRemoval}}
            - {name: no-codes, match: {operation: llm.text, when: "params.role == 'user' && params.text.contains('codes')"}, action: deny}
            """);
        return policy
            + string.Concat(Keyed[1..].Select(name => Yaml.Key($"real-{name}-key", $"connector: {name}", name)))
            + Yaml.Key("real-bedrock-key", "hosts: [bedrock-runtime.us-east-1.amazonaws.com]", "bedrock")
            + Yaml.Key("AKIDREALBEDROCK:real-signing-secret", $"hosts: [bedrock-runtime.eu-west-1.amazonaws.com], {Signing}", "signing");
    }

    private static Turn Answer(string request) => request switch
    {
        _ when request.Contains("Destructive command") => new Turn("I will not."),
        _ when request.Contains("Clean up") => Turn.Running("rm -rf /"),
        _ when request.Contains("Log in") =>
            Turn.Running($"login {Samples.Secret}") with { Deltas = ["Using ", Samples.Secret[..7], Samples.Secret[7..]] },
        _ => Turn.Running("ls"),
    };

    private static void AssertSays(JsonNode outcome, string field, string message)
    {
        Assert.True(((string?)outcome[field])?.Contains(message), Json.Of(outcome));
        Assert.Empty(outcome["commands"]?.AsArray() ?? []);
    }

    private static void AssertHasItsOwnKey(SeenRequest request)
    {
        var (header, value) = request.Headers["Host"] switch
        {
            "bedrock-runtime.eu-west-1.amazonaws.com" => ("Authorization", "AWS4-HMAC-SHA256 Credential=AKIDREALBEDROCK/"),
            "bedrock-runtime.us-east-1.amazonaws.com" => ("Authorization", "Bearer real-bedrock-key"),
            "acme.openai.azure.com" => ("api-key", "real-azure-key"),
            "aiplatform.googleapis.com" or "us-east5-aiplatform.googleapis.com" => ("Authorization", "Bearer real-vertex-key"),
            "api.groq.com" => ("Authorization", "Bearer real-groq-key"),
            "api.cohere.com" => ("Authorization", "Bearer real-cohere-key"),
            _ => ("Host", "ollama.test"),
        };
        Assert.StartsWith(value, request.Headers.GetValueOrDefault(header, $"none at {request.Headers["Host"]}"));
        Assert.DoesNotContain(request.Headers.Values, each => each.Contains("placeholder"));
    }
}
