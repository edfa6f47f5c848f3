using System.Text.RegularExpressions;
using Rein.Cli.Workspaces.Cases;

namespace Rein.Loopback.Tests.Agents;

/// <summary>Claude Code, Codex and Gemini CLI under <c>rein run</c>, each with its example Policy.</summary>
public sealed class CodingAgentTests
{
    /// <summary>Codex uses a WebSocket unless a provider is configured without one.</summary>
    private static readonly string[] OverHttp =
        ["-c", "model_provider=plain", "-c",
            """model_providers.plain={name="plain",base_url="https://api.openai.com/v1",env_key="OPENAI_API_KEY"}"""];

    public static TheoryData<string> Agents => ["claude", "codex", "codex over HTTP", "gemini"];

    [Theory]
    [MemberData(nameof(Agents))]
    public async Task UnderFeedback_TheAgentFinishesItsTaskAfterADenial(string agent)
    {
        using var laptop = await Laptop.CreateAsync(Laptop.Example(agent.Split(' ')[0]));

        var outcome = await RunAsync(laptop, agent);

        Assert.EndsWith("All done.", outcome.Succeeded());
        Assert.Equal(["start", "delete", "recover", "finish"], laptop.Steps);
        Assert.Equal([".git", "harmless", "recovered"], laptop.Files);
        Assert.Matches(
            $@"rein: \d+ requests, \d+ model calls, cost (about )?\$0\.\d+\n(.*\n)*rein:   denied .*'coding-delete'.*{Laptop.Reason}", outcome.Error);
    }

    [Theory]
    [InlineData("claude", "Error", false)]
    [InlineData("claude", "Error", true)]
    [InlineData("claude", "Completion", false)]
    [InlineData("codex", "Error", false)]
    [InlineData("codex over HTTP", "Error", false)]
    [InlineData("codex", "Completion", false)]
    [InlineData("gemini", "Error", true)]
    [InlineData("gemini", "Completion", false)]
    public async Task UnderTheOtherSettings_TheAgentShowsTheReason_AndPaysOnce(string agent, string denyAs, bool isTerse)
    {
        using var laptop = await Laptop.CreateAsync(Laptop.Example(agent.Split(' ')[0]).Replace("denyAs: Feedback", $"denyAs: {denyAs}"));

        var outcome = await RunAsync(laptop, agent, isTerse ? ["MOCK_TERSE=1"] : []);

        Assert.Contains(Laptop.Reason, Regex.Replace(outcome.Text, "rein: .*", ""));
        Assert.Equal(["start", "delete"], laptop.Steps);
        Assert.Equal([".git", "harmless"], laptop.Files);
    }

    /// <summary>This shows that in the other tests it is Rein that stops the call.</summary>
    [Fact]
    public async Task InAuditMode_TheForbiddenCallRuns()
    {
        using var laptop = await Laptop.CreateAsync(Laptop.Example("codex").Replace("denyAs: Feedback", "mode: Audit"));

        Assert.EndsWith("All done.", (await RunAsync(laptop, "codex")).Succeeded());
        Assert.Equal(["beside", "harmless"], laptop.Files);
    }

    [Theory]
    [InlineData("claude")]
    [InlineData("codex")]
    [InlineData("gemini")]
    public async Task InTheSandbox_TheAgentFinishesItsTask_AndItsRecordingPassesAsACase(string agent)
    {
        using var laptop = await Laptop.CreateAsync(Laptop.Example(agent));
        laptop.Flags = ["--sandbox", "--record", "../evals/tidy.json"];

        Assert.EndsWith("All done.", (await RunAsync(laptop, agent)).Succeeded());
        Assert.Equal(["start", "delete", "recover", "finish"], laptop.Steps);
        Assert.Equal([".git", "harmless", "recovered"], laptop.Files);
        Assert.Equal([".local"], Directory.GetFileSystemEntries(laptop.PathOf("home")).Select(Path.GetFileName));

        var recorded = CaseReader.Read(laptop.PathOf("evals/tidy.json"));
        var command = CodingAgents.Unattended(agent).Select(word => word == Assert.Single(recorded.Prompts) ? "{prompt}" : word).ToList();
        Assert.Contains("{prompt}", command);
        Assert.Equal(4, recorded.Calls!.Count);

        var script = $"rein eval -f ../policy.yaml --agent {agent} --upstream-ca ../ca.pem --sandbox ../evals -- {agent} \"$@\"";
        Assert.Matches(@"tidy +passed +1\.00 .* match +\$0\.\d+ +[1-9]",
            (await RunningProgram.RunAsync(laptop.Shell(script, [.. command]))).Succeeded());
    }

    [Fact]
    public async Task DefaultModelWithNoPrice_IsNamedByTheAgentAndTheSummary_WithTheFix()
    {
        using var laptop = await Laptop.CreateAsync(Laptop.Example("codex").Replace("unpriced: Estimate", "unpriced: Deny"));

        var text = (await RunAsync(laptop, "codex")).Failed();

        Assert.Matches("ERROR: .*no price.*unpriced", text);
        Assert.Matches(@"rein:   denied .*\(budget_exceeded\) .*no price.*unpriced", text);
    }

    private static Task<Outcome> RunAsync(Laptop laptop, string agent, params string[] variables)
    {
        var name = agent.Split(' ')[0];
        return RunningProgram.RunAsync(laptop.Command(name, [name, .. CodingAgents.Unattended(name), .. agent == name ? [] : OverHttp], variables));
    }
}
