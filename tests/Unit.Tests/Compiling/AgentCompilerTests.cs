using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Status;
using Rein.Protos;

namespace Rein.Unit.Tests.Compiling;

public sealed class AgentCompilerTests
{
    private static readonly Subject Bot = new(new ObjectKey("default", "bot"), "default");
    private static readonly string Agents = Yaml.Agent("bot") + Yaml.Agent("other");

    [Fact]
    public void Version_FollowsFromContent_NotFromTheOrderOfArrival()
    {
        var (first, second) = (Yaml.Allow("{host: a.test}", "a"), Yaml.Allow("{host: b.test}", "b"));

        Assert.Equal(VersionOf(Agents + first + second), VersionOf(second + first + Agents));
        Assert.NotEqual(VersionOf(Agents + first), VersionOf(Agents + second));
    }

    [Fact]
    public void SameBlockInALaterGeneration_NeedsItsOwnAck()
    {
        var catalog = Documents.Catalog(Yaml.Agent("bot", "{blocked: true}"));
        var agent = catalog.Agents.All.Single();

        var later = catalog.With(agent with { Meta = agent.Meta with { Generation = 3 } });

        Assert.NotEqual(AgentCompiler.CompileState(catalog, Bot).Resource.Version, AgentCompiler.CompileState(later, Bot).Resource.Version);
    }

    [Fact]
    public void KillSwitchPolicy_LeavesTheConfigAsItIs() =>
        Assert.Equal(VersionOf(Agents), VersionOf(Agents + Yaml.ClusterPolicy("{block: {all: true}}")));

    [Fact]
    public void InvalidPolicy_DeniesItsOwnAgentsAlone_AndItsBlockHolds()
    {
        var catalog = Documents.Catalog(Agents + Yaml.Policy("{agents: [bot], egres: {}, block: {connectors: [stripe]}}"));

        Assert.StartsWith("spec.egres: unknown field", ConfigOf(catalog, Bot).Policies.Single().Invalid);
        Assert.True(AgentCompiler.CompileState(catalog, Bot).StopsAnything);
        Assert.Empty(ConfigOf(catalog, new Subject(Bot.Agent with { Name = "other" })).Policies);
    }

    [Theory]
    [InlineData("bot", "{serviceAccountName: billing}", "only for pods with service account 'billing'")]
    [InlineData("other", "{}", "does not exist")]
    public void PodThatNoAgentAdmits_IsDenied_AndGetsNoKey(string agent, string spec, string message)
    {
        var catalog = WithKey(Documents.Catalog(Yaml.Agent(agent, spec) + Yaml.Key("", "connector: openai")));

        Assert.Contains(message, AgentCompiler.CompileState(catalog, Bot).Resource.Payload.Unpack<AgentState>().Unknown);
        Assert.Empty(ConfigOf(catalog, Bot).Credentials);
    }

    [Fact]
    public void CredentialNotYetRead_HoldsBackTheConfig_ButNotABlock()
    {
        var catalog = Documents.Catalog(Yaml.Agent("bot", "{blocked: true}") + Yaml.Key("", "connector: openai"));

        Assert.Null(AgentCompiler.CompileConfig(catalog, Bot));
        Assert.NotNull(AgentCompiler.CompileState(catalog, Bot).Block);
        Assert.Equal("the-key", ConfigOf(WithKey(catalog), Bot).Credentials.Single().Value);
    }

    [Fact]
    public void SecretThatIsOverdue_NoLongerHoldsBackTheConfig()
    {
        var catalog = Documents.Catalog(Yaml.Agent("bot") + Yaml.Key("", "connector: openai"));
        var credential = catalog.Credentials.All.Single();

        var overdue = catalog.WithReadings([KeyValuePair.Create(credential.Key, new SourceReading(credential, _ => null))]);

        Assert.True(ConfigOf(overdue, Bot).Credentials.Single().Unread);
    }

    [Theory]
    [InlineData("{matchLabels: {tier: prod}}", true)]
    [InlineData("{matchLabels: {tier: dev}}", false)]
    [InlineData("{matchLabels: {kubernetes.io/metadata.name: default}}", true)]
    public void ClusterPolicy_AppliesInTheNamespacesThatItSelects(string selector, bool applies)
    {
        const string Namespace = "apiVersion: v1\nkind: Namespace\nmetadata: {name: default, labels: {tier: prod}}\n---\n";
        var catalog = Documents.Catalog(Namespace + Agents + Yaml.ClusterPolicy($"{{namespaceSelector: {selector}, block: {{all: true}}}}"));

        Assert.Equal(applies, AgentCompiler.CompileState(catalog, Bot).StopsEverything);
    }

    [Fact]
    public void ConfigTooLargeToDeliver_DeniesTheAgent_AndShowsInStatus()
    {
        var catalog = Documents.Catalog(Agents + Yaml.Allow("{host: a.test}"));
        var policy = catalog.Policies.All.Single();
        var huge = new EgressRuleSpec { Host = "a.test", Paths = ["/" + new string('x', ResourceTypes.MaxResourceBytes)] };
        catalog = catalog.With(policy with { Spec = policy.Spec with { Egress = new EgressSpec { Allow = [huge] } } });

        var enforced = StatusBuilder.For(catalog.Agents.Find(Bot.Agent)!, catalog, []).Conditions.Single(condition => condition.Type == "Enforced");

        Assert.Contains("more than 8 MiB", ConfigOf(catalog, Bot).Policies.Single().Invalid);
        Assert.Equal("False", enforced.Status);
        Assert.Contains("more than 8 MiB", enforced.Message);
    }

    private static Catalog WithKey(Catalog catalog)
    {
        var credential = catalog.Credentials.All.Single();
        var reading = new SourceReading(credential, input => InputText.Of(input.Path, "the-key\n"));
        return catalog.WithReadings([KeyValuePair.Create(credential.Key, reading)]);
    }

    private static AgentConfig ConfigOf(Catalog catalog, Subject subject) =>
        AgentCompiler.CompileConfig(catalog, subject)!.Payload.Unpack<AgentConfig>();

    private static string VersionOf(string yaml) => AgentCompiler.CompileConfig(Documents.Catalog(yaml), Bot)!.Version;
}
