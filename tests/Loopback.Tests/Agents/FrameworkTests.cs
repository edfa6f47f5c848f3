using System.Text.Json.Nodes;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Agents;

/// <summary>The OpenAI Agents SDK, LangChain and Google's chat client, in every wire format, whole and streamed.</summary>
public sealed class FrameworkTests
{
    [Fact]
    public async Task UnderFeedback_EachFinishesItsTask_AndNeverSeesTheDeniedTurn()
    {
        foreach (var (name, outcome) in await RunAsync("Feedback"))
        {
            Assert.Equal((name, """{"commands":["touch harmless","touch recovered"],"answers":["All done."]}"""), (name, outcome!.ToJsonString()));
        }
    }

    [Fact]
    public async Task UnderCompletion_EachAnswersWithTheReason_AndItsNextTurnIsValid()
    {
        foreach (var (name, outcome) in await RunAsync("Completion"))
        {
            Assert.Equal((name, null, 2), (name, (string?)outcome!["error"], outcome["answers"]!.AsArray().Count));
            Assert.Contains(Laptop.Reason, (string?)outcome["answers"]![0]);
            Assert.DoesNotMatch("beside|rm ", outcome["commands"]!.ToJsonString());
        }
    }

    [Fact]
    public async Task UnderError_EachShowsTheReason_AndRunsNothingOfTheDeniedTurn()
    {
        foreach (var (name, outcome) in await RunAsync("Error"))
        {
            Assert.Equal((name, """["touch harmless"]"""), (name, outcome!["commands"]!.ToJsonString()));
            Assert.Contains(Laptop.Reason, outcome.ToJsonString());
        }
    }

    private static async Task<JsonObject> RunAsync(string denyAs)
    {
        string[] connectors = ["openai", "anthropic", "google"];
        using var laptop = await Laptop.CreateAsync(
            Yaml.Policy($"denyAs: {denyAs}\n{Calls.Providers}\npacks: [{{name: secrets}}, {{name: coding-agent}}]")
            + string.Concat(connectors.Select(name => Yaml.Key(Laptop.Key, $"connector: {name}", name))));

        var output = (await RunningProgram.RunAsync(laptop.Command("coder", Tools.Node("agent-frameworks.js")))).Succeeded();

        var outcomes = JsonNode.Parse(output)!.AsObject();
        Assert.Equal(14, outcomes.Count);
        Assert.Equal(outcomes.Count, laptop.Steps.Count(step => step == "start"));
        return outcomes;
    }
}
