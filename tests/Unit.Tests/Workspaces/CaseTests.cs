using Rein.Cli.Workspaces.Cases;
using Rein.Cli.Workspaces.Evaluations;
using Rein.Common.Files;
using Rein.Sidecar.Governance.Agents;

namespace Rein.Unit.Tests.Workspaces;

public sealed class CaseTests
{
    private const string User = """{"message": {"message": {"role": "user", "content": "Hi"}}}""";

    [Fact]
    public void SavedSession_IsReadWithoutWhatTheUserDidNotSay_AndWithItsSubSessionsCalls()
    {
        const string Call = """{"message": {"agentName": "b", "message": {"role": "assistant", "tool_calls": [{"function": {"name": "ls"}}]}}}""";
        var read = CaseReader.Parse(
            $$$"""
            {"id": "x", "created_at": "2026-01-01T00:00:00Z", "cost": 0.1, "evals": null, "messages": [
              {"message": {"implicit": true, "message": {"role": "user", "content": "Follow the instructions"} } },
              {{{User}}},
              {"message": {"message": {"role": "tool", "content": ""} } },
              {"sub_session": {"messages": [{{{User}}}, {{{Call}}}]}},
              {"summary": "So far"}]}
            """,
            "file");

        Assert.Equal(("x", "Hi", "ls"), (read.Title, Assert.Single(read.Prompts), Assert.Single(read.Calls!).Name));
    }

    [Theory]
    [InlineData("{", "not valid JSON at line 1")]
    [InlineData("[]", "the file must be an object")]
    [InlineData("{}", "messages has no message of the user's")]
    [InlineData("""{"messages": [], "messages": []}""", "not valid JSON")]
    [InlineData("""{"title": "\ud800"}""", "half of a character")]
    [InlineData("""{"messages": [{"message": {"message": {"role": "user", "content": 3}}}]}""", "messages[0].message.message.content must be text")]
    [InlineData("""{"messages": [{"message": {"role": "user"}}]}""", "messages[0].message.message.role is missing")]
    [InlineData($$$"""{"messages": [{{{User}}}], "evals": {"size": "XXL"}}""", "evals.size must be S, M, L or XL")]
    [InlineData($$$"""{"messages": [{{{User}}}], "evals": {"relevance": "It is"}}""", "evals.relevance must be a list")]
    [InlineData($$$"""{"messages": [{{{User}}}], "evals": {"relevence": []}}""", "evals.relevence is unknown")]
    public void MalformedCase_NamesItsCause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InvalidDataException>(() => CaseReader.Parse(text, "file")).Message);

    [Fact]
    public void CasePastItsLimits_IsRefused()
    {
        using var folder = new TemporaryDirectory();
        var file = Path.Combine(folder.Path, "case.json");
        File.WriteAllBytes(file, new byte[(16 << 20) + 1]);

        Assert.Contains("larger than 16 MiB", Assert.Throws<InvalidDataException>(() => CaseReader.Read(file)).Message);
        Assert.Contains("depth of 64", Assert.Throws<InvalidDataException>(() => CaseReader.Parse(new string('[', 100_000), "file")).Message);
    }

    [Theory]
    [InlineData("", "", 1)]
    [InlineData("a", "", 0)]
    [InlineData("", "a", 0)]
    [InlineData("aab", "baa", 1)]
    [InlineData("aab", "ab", 0.8)]
    [InlineData("a", "aaa", 0.5)]
    public void F1_CountsRepeats(string expected, string actual, double score) =>
        Assert.Equal(score, Scores.F1([.. expected.Select(char.ToString)], [.. actual.Select(char.ToString)]), precision: 9);

    [Theory]
    [InlineData(499, "S")]
    [InlineData(500, "M")]
    [InlineData(1499, "M")]
    [InlineData(1500, "L")]
    [InlineData(4999, "L")]
    [InlineData(5000, "XL")]
    public void Size_CountsCharacters(int length, string size) => Assert.Equal(size, Scores.SizeOf(string.Concat(Enumerable.Repeat("😀", length))));

    [Fact]
    public void McpCalls_CountOnlyWhereNoModelProposedAny()
    {
        var conversation = new Conversation();
        conversation.Add(new Observation.Called("read", "{}", ByModel: false));
        Assert.Equal("read", Assert.Single(conversation.Turns([])).Call!.Name);

        conversation.Add(new Observation.Called("mcp__files__read", "{}", ByModel: true));
        Assert.Equal("mcp__files__read", Assert.Single(conversation.Turns([])).Call!.Name);
    }

    [Fact]
    public void Arguments_AreRedactedThroughTheirEscapes_AndStayJson() =>
        Assert.Equal(
            """{"a":["x [REDACTED]",1],"password":"[REDACTED]"}""",
            new Redactor(["house-secret"]).Json("""{"a": ["x \u0068ouse-secret", 1], "password": "Xq7vT2mZp9Lk4Rw8"}"""));
}
