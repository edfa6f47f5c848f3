using System.Text.Json.Nodes;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Protocols.Llm;

/// <summary>The official OpenAI, Anthropic and Google SDKs, with retries on, through interception.</summary>
public sealed class SdkTests
{
    private const string Denial = "Rule 'no-codes' of Policy 'test' denies this call.";
    private const string ToolDenial = "Rule 'no-rm' of Policy 'test' denies this call. Destructive command.";

    [Theory]
    [InlineData("Error")]
    [InlineData("Completion")]
    public async Task EachSdk_ParsesTheReplyOrRaisesAReadableErrorAndNeverRetries(string denyAs)
    {
        string[] prompts = ["List the files.", $"Log in with {Samples.Secret}", "The launch codes?", "Clean up."];
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy($$"""
            {{Calls.Providers}}
            denyAs: {{denyAs}}
            packs: [{name: secrets}]
            rules:
            - {{Calls.NoRemoval}}
            - {name: no-codes, match: {operation: llm.text, when: "params.role == 'user' && params.text.contains('codes')"}, action: deny}
            """));
        var model = new MockModel(mesh, Answer);

        var outcomes = await mesh.RunSdksAsync("llm-sdks.js", prompts);

        Assert.Equal(Api.All.Count * 2, outcomes.Count);
        Assert.All(outcomes, outcome => Assert.Collection(
            outcome.Value!.AsArray(),
            allowed => Assert.Equal("""{"text":"Let me check. ","commands":["ls"]}""", Json.Of(allowed)),
            redacted => Assert.Equal(
                $$"""{"text":"Using {{Samples.Placeholder}}","commands":["login {{Samples.Placeholder}}"]}""",
                Json.Of(redacted)),
            denied => AssertDenied(denied!, Denial, denyAs),
            midStream => AssertDenied(midStream!, ToolDenial, denyAs)));
        Assert.DoesNotContain(model.Bodies, body => body.Contains(Samples.Secret) || body.Contains("codes"));
        await Eventually.Holds(() => Assert.Equal(outcomes.Count * prompts.Length, mesh.Records.Count));
        Assert.Equal(outcomes.Count * (prompts.Length - 1), model.Bodies.Count);
    }

    [Fact]
    public async Task MocksShapes_FitTheSdksOwnTypes()
    {
        const string Gemini = "Pick<Gemini.GenerateContentResponse, 'candidates' | 'usageMetadata'>";
        (string Api, string Whole, string Event)[] types =
        [
            ("chat", "OpenAI.ChatCompletion", "OpenAI.ChatCompletionChunk"),
            ("responses", "OpenAI.Responses.Response", "OpenAI.Responses.ResponseStreamEvent"),
            ("anthropic", "Anthropic.Message", "Anthropic.RawMessageStreamEvent"),
            ("gemini", Gemini, Gemini),
        ];
        var turn = Turn.Running("ls");
        var samples = types.SelectMany(each => Api.DataOf(Api.All[each.Api].Stream(turn))
            .Select(data => new object[] { each.Event, data })
            .Append([each.Whole, JsonNode.Parse(Api.All[each.Api].Whole(turn))!]));

        // One sample is wrong on purpose, to show that the check can fail.
        var input = Json.Of(samples.Append(["Anthropic.RawMessageStopEvent", new { type = "wrong" }]));
        var problems = (await RunningProgram.RunAsync(Tools.Node("sdk-types.js"), input)).Succeeded();

        Assert.True(problems == """Type '"wrong"' is not assignable to type '"message_stop"'.""", problems);
    }

    private static Turn Answer(string request) => request switch
    {
        _ when request.Contains("Clean up") => Turn.Running("rm -rf /"),
        _ when request.Contains("Log in") =>
            Turn.Running($"login {Samples.Secret}") with { Deltas = ["Using ", Samples.Secret[..7], Samples.Secret[7..]] },
        _ => Turn.Running("ls"),
    };

    private static void AssertDenied(JsonNode outcome, string message, string denyAs)
    {
        Assert.Contains(message, (string?)outcome[denyAs == "Error" ? "error" : "text"]);
        Assert.Empty(outcome["commands"]?.AsArray() ?? []);
    }
}
