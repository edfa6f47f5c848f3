using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Xds;

namespace Rein.Unit.Tests.Xds;

public sealed class DistributorTests
{
    private static readonly Subject One = new(new ObjectKey("default", "one"));
    private static readonly Subject Two = new(new ObjectKey("default", "two"));
    private static readonly string Allow = Yaml.Allow("{host: a.test}");

    [Fact]
    public async Task Block_NeitherWaitsForAWiderChange_NorIsUndoneByIt()
    {
        var distributor = new Distributor(Documents.Catalog(Yaml.Agent("one") + Yaml.Agent("two")));
        var (reached, release) = (new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously), new TaskCompletionSource());
        var slow = distributor.Subscribe(One, () => { });
        var other = distributor.Subscribe(Two, () => { });
        var (slowBefore, otherBefore) = (slow.Latest, other.Latest);
        distributor.Subscribe(One, () =>
        {
            reached.SetResult();
            release.Task.Wait();
        });

        var policy = Documents.Catalog(Allow).Policies.All.Single();
        var wide = Task.Factory.StartNew(
            () => distributor.Update(catalog => catalog.With(policy), ChangeScope.Cluster),
            TestContext.Current.CancellationToken,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
        await reached.Task.InTime();

        var blocked = Documents.Catalog(Yaml.Agent("two", "{blocked: true}")).Agents.All.Single();
        void Block() => distributor.Update(catalog => catalog.With(blocked), ChangeScope.OfAgent(Two.Agent));
        await Task.Run(Block, TestContext.Current.CancellationToken).InTime();
        Assert.NotNull(other.Latest.State.Block);

        release.SetResult();
        await wide.InTime();
        Assert.NotNull(other.Latest.State.Block);
        Assert.NotEqual(slowBefore.Config!.Version, slow.Latest.Config!.Version);
        Assert.NotEqual(otherBefore.Config!.Version, other.Latest.Config!.Version);
    }

    [Fact]
    public void AgentThatCannotBeCompiled_IsDenied_AndKeepsTheChangeFromNoOther()
    {
        var distributor = new Distributor(Documents.Catalog(Yaml.Agent("one") + Yaml.Agent("two")));
        var (broken, other) = (distributor.Subscribe(One, () => { }), distributor.Subscribe(Two, () => { }));
        var before = other.Latest.Config!.Version;
        var policy = Documents.Catalog(Allow).Policies.All.Single();
        var poison = policy with { Meta = policy.Meta with { Name = "poison" }, Spec = policy.Spec with { Agents = ["one"], Egress = null! } };

        distributor.Update(catalog => catalog.With(policy).With(poison), ChangeScope.Cluster);

        Assert.Contains("The operator failed with", broken.Latest.Config!.Payload.Unpack<Protos.AgentConfig>().Policies.Single().Invalid);
        Assert.NotEqual(before, other.Latest.Config!.Version);
        Assert.NotNull(AgentCompiler.ConfigProblem(distributor.Catalog, One));
    }

    [Theory]
    [InlineData("{block: {all: true}}", true)]
    [InlineData("{block: {all: true}, maxStaleness: 1m}", false)]
    [InlineData("{block: {all: true}, egress: {allow: [{connector: defined-elsewhere}]}}", false)]
    [InlineData("{block: {all: true}, misspelt: true}", false)]
    [InlineData("{block: {runs: [one]}}", false)]
    public void Config_IsSpared_OnlyByAPolicyThatCanAddNothingToIt(string spec, bool isSpared) =>
        Assert.Equal(isSpared, AgentCompiler.IsOnlyASwitch(Documents.Catalog(Yaml.Policy(spec)).Policies.All.Single()));

    [Fact]
    public void Block_IsPublishedBeforeItsConfig_AndLiftedOnlyWithIt()
    {
        var distributor = new Distributor(Documents.Catalog(Yaml.Agent("one")));
        var topic = distributor.Subscribe(One, () => { });
        var first = topic.Latest.Config!.Version;
        var seen = new List<(bool IsBlocked, bool HasFirstConfig)>();
        distributor.Subscribe(One, () => seen.Add((topic.Latest.State.Block is not null, topic.Latest.Config!.Version == first)));
        var original = distributor.Catalog;

        distributor.Update(_ => Documents.Catalog(Yaml.Agent("one", "{blocked: true}") + Allow), ChangeScope.Cluster);
        distributor.Update(_ => original, ChangeScope.Cluster);

        Assert.Equal([(true, true), (true, false), (false, true)], seen);
    }
}
