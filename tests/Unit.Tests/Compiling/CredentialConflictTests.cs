using Rein.Operator.Api;
using Rein.Operator.Compiling;

namespace Rein.Unit.Tests.Compiling;

public sealed class CredentialConflictTests
{
    private static readonly string Agents = Yaml.Agent("one", labels: "{team: a}") + Yaml.Agent("two", labels: "{team: b}");

    [Theory]
    [InlineData("agents: [one], hosts: [a.test]", "agents: [one, two], hosts: [b.test, a.test]", true)]
    [InlineData("agents: [one], hosts: [a.test]", "agents: [two], hosts: [a.test]", false)]
    [InlineData("agents: [one], hosts: [a.test]", "agents: [one], hosts: ['a.test:8443']", false)]
    [InlineData("agents: [one], hosts: [x.a.test]", "agentSelector: {}, hosts: ['*.a.test']", true)]
    [InlineData("agents: [one], hosts: ['*.x.a.test']", "agents: [one], hosts: ['*.a.test']", true)]
    [InlineData("agents: [one], hosts: [a.test]", "agentSelector: {matchLabels: {team: b}}, hosts: [a.test]", false)]
    [InlineData("agents: [one], hosts: [api.openai.com]", "agentSelector: {matchLabels: {team: a}}, connector: openai", true)]
    public void Credentials_Conflict_OnlyOverAnAgentAndAHostThatTheyShare(string first, string second, bool conflicts)
    {
        var catalog = Documents.Catalog(Agents + Credential("first", first) + Credential("second", second));

        Assert.All(catalog.Credentials.All, each => Assert.Equal(conflicts, CredentialConflicts.Find(each, catalog) is not null));
    }

    [Fact]
    public void Index_OutlivesAChangeOfStatus_ButNotOneOfLabels()
    {
        var second = Credential("second", "agentSelector: {matchLabels: {team: b}}, hosts: [a.test]");
        var catalog = Documents.Catalog(Agents + Credential("first", "agents: [one], hosts: [a.test]") + second);
        var (first, agent) = (catalog.Credentials.All.First(), catalog.Agents.Find(new ObjectKey("default", "one"))!);
        Assert.Null(CredentialConflicts.Find(first, catalog));

        var withStatus = catalog.With(first with { Status = "written" });
        var relabelled = withStatus.With(agent with { Meta = agent.Meta with { Labels = new Dictionary<string, string> { ["team"] = "b" } } });

        Assert.Same(catalog.Credentials.EditionOf("default"), withStatus.Credentials.EditionOf("default"));
        Assert.StartsWith("Credential 'second' also gives agent 'one'", CredentialConflicts.Find(first, relabelled)!.Message);
    }

    private static string Credential(string name, string fields) => Yaml.Credential($"{{source: {{env: KEY}}, {fields}}}", name);
}
