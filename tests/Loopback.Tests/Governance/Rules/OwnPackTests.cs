using Rein.Common.Files;
using Rein.Loopback.Tests.Protocols.Llm.Mocks;

namespace Rein.Loopback.Tests.Governance.Rules;

public sealed class OwnPackTests
{
    private const string Uses = "{egress: {allow: [{host: a.test}]}, packs: [{name: house}]}";

    [Theory]
    [InlineData("RulePack")]
    [InlineData("ClusterRulePack")]
    public async Task EditOfAPack_ReachesItsAgents_AndWithoutItTheyAreDenied(string kind)
    {
        await using var mesh = await TestMesh.StartAsync("");
        await mesh.ApplyAsync(Pack(kind, "/one"), "pack.yaml");
        await mesh.ApplyAsync(Yaml.Policy(Uses));
        async Task<string> VerdictsAsync() => $"{await mesh.VerdictAsync("https://a.test/one")} {await mesh.VerdictAsync("https://a.test/two")}";
        Assert.Equal("rule_denied allowed", await VerdictsAsync());

        await mesh.ApplyAsync(Pack(kind, "/two"), "pack.yaml");
        Assert.Equal("allowed rule_denied", await VerdictsAsync());

        File.Delete(Path.Combine(mesh.ManifestDirectory, "pack.yaml"));
        await Eventually.Holds(async () => Assert.Equal("policy_invalid policy_invalid", await VerdictsAsync()));
        Assert.Contains("Unknown pack 'house'", await (await mesh.Client.GetAsync("https://a.test/")).TextAsync());

        await mesh.ApplyAsync(Pack(kind, "/one"), "pack.yaml");
        Assert.Equal("rule_denied allowed", await VerdictsAsync());
    }

    [Fact]
    public async Task PackOfANamespace_CannotReplaceThatOfAClusterPolicy()
    {
        await using var mesh = await TestMesh.StartAsync(Pack("ClusterRulePack", "/one") + Pack("RulePack", "/two") + Yaml.ClusterPolicy(Uses));

        Assert.Equal(("rule_denied", "allowed"), (await mesh.VerdictAsync("https://a.test/one"), await mesh.VerdictAsync("https://a.test/two")));
    }

    [Theory]
    [InlineData("Policy", "a", "{packs: [{name: huose}]}", "Unknown pack 'huose'. Did you mean 'house'?")]
    [InlineData("Policy", "a", "{packs: [{name: house, overrides: {closde: disabled}}]}", "The pack has no rule 'closde'")]
    [InlineData("Policy", "a", "{packs: [{name: house}], rules: [{name: closed, action: log}]}", "The rule name 'closed' is already used")]
    [InlineData("RulePack", "secrets", "{rules: [{name: r, action: log}]}", "is the name of a built-in pack")]
    [InlineData("RulePack", "b", "{rules: [{name: r, action: mark}]}", "spec.rules[0].mark: ")]
    [InlineData("RulePack", "b", "{}", "needs at least one rule")]
    [InlineData("Credential", "c", "{agents: [a], connector: antropic, source: {env: A}}",
        "no connector is named 'antropic'. Did you mean 'anthropic'")]
    public async Task NameThatLeadsNowhere_IsReported(string kind, string name, string spec, string message)
    {
        using var folder = new TemporaryDirectory();
        await File.WriteAllTextAsync(Path.Combine(folder.Path, "all.yaml"), Pack("RulePack", "/") + Yaml.Resource(kind, name, spec));

        Assert.Contains(message, (await ReinCli.RunAsync("validate", folder.Path)).Failed());
    }

    private static string Pack(string kind, string path) => Yaml.Resource(kind, "house", $$"""
        defs: {place: "'{{path}}'"}
        rules: [{name: closed, match: {operation: http.request, when: params.path == place}, action: deny}]
        """);
}
