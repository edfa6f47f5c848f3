namespace Rein.Loopback.Tests.Hosting;

public sealed class ReloadTests
{
    private const string Url = "https://a.test/";

    private static readonly string Good = Yaml.Allow("{host: a.test}") + Yaml.Key("key-0123456789", "hosts: [a.test]");

    public static TheoryData<string, string> BadManifests => new()
    {
        {
            Yaml.Policy("{egress: {alow: [{host: b.test}]}}"),
            "test.yaml:6: error: Policy 'test': spec.egress.alow: unknown field. Did you mean 'allow'?"
        },
        { Yaml.Allow("{host: ' '}"), "spec.egress.allow[0].host: is blank. Name a host" },
        { Yaml.Policy("{maxStaleness: ten minutes}"), "spec.maxStaleness: 'ten minutes' is not a duration. Write a number" },
        { Yaml.Allow("{connector: opnai}"), "spec.egress.allow[0].connector: no connector is named 'opnai'. Did you mean 'openai'?" },
        { Good.Replace("secretKeyRef: {name: key", "secretKeyRef: {name: gone"), "spec.source.secretKeyRef.name: Secret 'gone' not found. Correct" },
        { Good.Replace("kind: Policy", "kind: Polcy"), "Rein has no kind 'Polcy'. Did you mean 'Policy'?" },
        { "spec: {unclosed: [", "test.yaml:" },
    };

    [Theory]
    [MemberData(nameof(BadManifests))]
    public async Task BadManifest_NamesTheFieldAndTheFix_AndTheLastGoodConfigStays(string bad, string message)
    {
        await using var mesh = await TestMesh.StartAsync(Good);

        await mesh.ApplyAsync(bad);

        Assert.Contains(message, string.Join('\n', mesh.Diagnostics));
        Assert.Equal("allowed", await mesh.VerdictAsync(Url));
        Assert.Equal("Bearer key-0123456789", mesh.Upstream.Last.Headers["Authorization"]);
    }

    [Fact]
    public async Task FileOverTheLimit_IsRefused_AndTheLastGoodConfigStays()
    {
        await using var mesh = await TestMesh.StartAsync(Good);

        await mesh.ApplyAsync(new string('#', 16 * 1024 * 1024));

        Assert.Contains("test.yaml is larger than 16 MiB", string.Join('\n', mesh.Diagnostics));
        Assert.Equal("allowed", await mesh.VerdictAsync(Url));
    }

    [Fact]
    public async Task SavingAFile_AppliesIt()
    {
        await using var mesh = await TestMesh.StartAsync(Good);

        mesh.Save(Yaml.Agent(TestMesh.Agent, "{blocked: true}"), "block.yaml");
        await Eventually.Holds(async () => Assert.Equal("agent_blocked", await mesh.VerdictAsync(Url)));

        File.Delete(Path.Combine(mesh.ManifestDirectory, "block.yaml"));
        await Eventually.Holds(async () => Assert.Equal("allowed", await mesh.VerdictAsync(Url)));
    }

    [Theory]
    [InlineData("Agent", "billing-agent", "{blocked: true, evictAfter: soon}")]
    [InlineData("Policy", "incident", "{block: {all: true}, egres: {}}")]
    public async Task BlockInAFileWithErrors_StillLands(string kind, string name, string spec)
    {
        await using var mesh = await TestMesh.StartAsync(Good);

        await mesh.ApplyAsync(Good + Yaml.Resource(kind, name, spec));

        Assert.Equal("agent_blocked", await mesh.VerdictAsync(Url));
        await mesh.ApplyAsync(Good);
        Assert.Equal("allowed", await mesh.VerdictAsync(Url));
    }

    [Fact]
    public async Task BrokenFile_DoesNotHoldUpAnother_OrLiftItsOwnBlock()
    {
        await using var mesh = await TestMesh.StartAsync(Yaml.Agent("other", "{blocked: true}"));

        mesh.Save("kind: [");
        await mesh.ApplyAsync(Good, "second.yaml");

        Assert.Equal("allowed", await mesh.VerdictAsync(Url));
        Assert.Equal("agent_blocked", (await mesh.Direct.GetAsync("/agents/other/openai/v1/models")).Verdict());
    }

    [Fact]
    public async Task FileEmptiedOnTheWayToBeingSaved_LiftsNoBlock()
    {
        var time = new Microsoft.Extensions.Time.Testing.FakeTimeProvider(DateTimeOffset.UtcNow);
        await using var mesh = await TestMesh.StartAsync(Good, options => options with { Time = time });
        await mesh.ApplyAsync(Yaml.Agent(TestMesh.Agent, "{blocked: true}"), "block.yaml");

        await File.WriteAllTextAsync(Path.Combine(mesh.ManifestDirectory, "block.yaml"), "");
        await mesh.ApplyAsync(Good);
        Assert.Equal("agent_blocked", await mesh.VerdictAsync(Url));

        time.Advance(TimeSpan.FromSeconds(2));
        await mesh.ApplyAsync(Good);
        Assert.Equal("allowed", await mesh.VerdictAsync(Url));
    }

    [Fact]
    public async Task ManifestsFromACluster_WorkAsTheyAre()
    {
        const string Deployment = "apiVersion: apps/v1\nkind: Deployment\nmetadata: {name: app}\nspec: {replicas: 1}\n---\n";
        const string Foreign = "apiVersion: kyverno.io/v1\nkind: Policy\nmetadata: {name: other}\nspec: {background: true}\n---\n";
        await using var mesh = await TestMesh.StartAsync(Good.Replace("metadata: {", "metadata: {namespace: shop, ") + Deployment + Foreign);

        Assert.Equal("allowed", await mesh.VerdictAsync(Url));
        Assert.Empty(mesh.Diagnostics);
    }
}
