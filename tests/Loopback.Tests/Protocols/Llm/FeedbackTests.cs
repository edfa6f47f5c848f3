using System.Net;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Protocols.Llm;

/// <summary>The limits of <c>denyAs: Feedback</c>. Real clients and strict mocks try the rest, in <see cref="Agents.FrameworkTests"/>.</summary>
public sealed class FeedbackTests
{
    private static readonly string Rules = $"denyAs: Feedback\n{Calls.Providers}\nrules: [{Calls.NoRemoval}]";

    [Theory]
    [MemberData(nameof(Calls.EveryApiAndMode), MemberType = typeof(Calls))]
    public async Task ModelThatIsTold_ContinuesTheReply_AndEachAttemptIsRecordedAndMetered(string api, bool stream)
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy(Rules));
        _ = new MockModel(mesh, body => body.Contains("Destructive command.") ? new Turn("Sorry.") : Turn.Running("rm -rf /"));

        var body = await (await mesh.AskAsync(api, stream)).TextAsync();

        Assert.Matches("(?s)Let me check.*Sorry", body.Contains("data:") ? Api.All[api].TextOf(body) : body);
        Assert.DoesNotContain("bash", body);
        await Eventually.Holds(() => Assert.Equal(2, mesh.Records.Count));
        Assert.Equal(["allowed", "denied"], mesh.Records.Select(record => record.Verdict).Order());
        Assert.All(mesh.Records, record => Assert.Equal(Calls.TurnUsage, record.Usage));
    }

    [Theory]
    [MemberData(nameof(Calls.EveryApiAndMode), MemberType = typeof(Calls))]
    public async Task ModelThatInsists_IsAskedThreeTimesMore_AndThenTheReplyIsTheDenial(string api, bool stream)
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy(Rules));
        var model = new MockModel(mesh, Turn.Running("rm -rf /"));

        var response = await mesh.AskAsync(api, stream);

        var body = await response.TextAsync();
        Assert.Equal((HttpStatusCode.OK, 4), (response.StatusCode, model.Bodies.Count));
        Assert.EndsWith("Destructive command.", Api.All[api].TextOf(body));
        Assert.DoesNotContain("bash", body);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task FollowUpThatABudgetRefuses_IsNotSent_AndEndsAsAnError(bool stream)
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy($"{Rules}\nlimits: {{budgets: [{{name: few, tokens: 150, per: Day}}]}}"));
        var model = new MockModel(mesh, Turn.Running("rm -rf /"));

        var body = await (await mesh.AskAsync("chat", stream)).TextAsync();

        Assert.Equal("budget_exceeded", (string?)Api.ErrorOf(body)["code"]);
        Assert.Single(model.Bodies);
    }
}
