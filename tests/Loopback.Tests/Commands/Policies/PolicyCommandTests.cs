using System.Text;
using System.Text.RegularExpressions;
using Rein.Common.Files;

namespace Rein.Loopback.Tests.Commands.Policies;

/// <summary><c>rein validate</c> and <c>rein test</c>, through the real CLI.</summary>
public sealed partial class PolicyCommandTests : IDisposable
{
    private const string DenyDelete = "[{name: no-delete, match: {operation: delete}, action: deny}]";
    private const string DeleteIsDenied = "{name: delete, call: {operation: delete}, expect: {decision: deny}}";

    private readonly TemporaryDirectory _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("examples/rules", "6 tests, 6 passed, 0 failed")]
    [InlineData("examples/rules/keep", "5 tests, 5 passed, 0 failed")]
    public async Task Examples_PassWithoutWarnings(string folder, string summary)
    {
        var outcome = await ReinCli.RunAsync("test", folder, "--fixtures", folder);

        Assert.EndsWith(summary, outcome.Succeeded());
        Assert.Empty(outcome.Error);
    }

    [Fact]
    [Trait("Needs", "Corpora")]
    public async Task KeepsOwnSamples_PassUnchanged()
    {
        var samples = Corpora.Require("keep-samples");

        var outcome = await ReinCli.RunAsync("test", Path.Combine(samples, "rules"), "--fixtures", Path.Combine(samples, "fixtures"));

        Assert.EndsWith("5 tests, 5 passed, 0 failed", outcome.Succeeded());
    }

    [Fact]
    public async Task FailingCase_IsExplainedAndExitsWithOne()
    {
        var rules = Write("rules.yaml", $"scope: a\nrules: {DenyDelete}");
        var fixtures = Write("cases.yaml", $$$"""
            scope: a
            tests:
            - {{{DeleteIsDenied}}}
            - {name: create, call: {operation: create}, expect: {decision: deny, rule: no-create}}
            """);

        var outcome = await ReinCli.RunAsync("test", rules, "--fixtures", fixtures);

        Assert.Equal(1, outcome.ExitCode);
        Assert.Equal(
            $"""
            cases.yaml:
              PASS  delete
              FAIL  create
                    expected: deny (rule: no-create)
                    got:      allow
                    at {fixtures}:4

            2 tests, 1 passed, 1 failed
            """,
            outcome.Output.TrimEnd());
    }

    [Fact]
    public async Task PolicyAndClusterPolicyOfOneName_AreTestedTogetherAndEnforced()
    {
        var policy = Manifest("Policy", "1st.team", "{rules: [{name: ask, action: require_approval}]}");
        var clusterPolicy = Manifest("ClusterPolicy", "1st.team", $"{{mode: Audit, rules: {DenyDelete}}}");
        Write("list.yaml", $"apiVersion: v1\r\nkind: List\r\nitems:\r\n- {policy}\r\n- {clusterPolicy}\r\n", Encoding.Unicode);
        Write("cases.yaml", $"{{scope: 1st.team, tests: [{DeleteIsDenied}, {{expect: {{decision: require_approval}}}}]}}");

        var outcome = await ReinCli.RunAsync("test", _folder.Path, "--fixtures", _folder.Path);

        Assert.EndsWith("2 tests, 2 passed, 0 failed", outcome.Succeeded());
    }

    [Fact]
    public async Task CustomPacksAndProfiles_ServeKeepFilesButNotManifests()
    {
        var profiles = Write("profile.yaml", "{name: tracker, aliases: {team: params.team}}");
        var packs = Write("pack.yaml", $"{{name: careful, rules: {DenyDelete}}}");
        var keep = Write("keep.yaml", "{scope: a, profile: tracker, packs: [{name: careful}]}");
        var manifest = Write("policy.yaml", Manifest("Policy", "a", "{packs: [{name: careful}]}"));
        var fixtures = Write("cases.yaml", $"{{scope: a, tests: [{DeleteIsDenied}]}}");

        var tested = await ReinCli.RunAsync("test", keep, "--fixtures", fixtures, "--profiles", profiles, "--packs", packs);
        var validated = await ReinCli.RunAsync("validate", manifest, "--packs", packs);

        Assert.Contains("PASS  delete", tested.Succeeded());
        Assert.Contains("Unknown pack 'careful'", validated.Failed());
    }

    [Fact]
    public async Task Validate_ReportsEveryErrorOnceWithFileAndLine()
    {
        Write("keep.yaml", "scope: a\nrules:\n- name: a\n  acton: deny\n");
        Write("policy.yaml", """
            apiVersion: reinmesh.dev/v1alpha1
            kind: Policy
            metadata: {name: b}
            spec:
              egres: {}
              rules:
              - name: a
                match: {when: parms.a == 1}
                action: deny
            """);

        var outcome = await ReinCli.RunAsync("validate", _folder.Path);

        Assert.Equal(1, outcome.ExitCode);
        Assert.Equal(
            ["keep.yaml:4 action", "policy.yaml:5 egress", "policy.yaml:8 params"],
            Suggestion().Matches(outcome.Error).Select(match => $"{match.Groups[1]} {match.Groups[2]}"));
        Assert.Contains("Found 3 errors.", outcome.Error);
    }

    [Fact]
    public async Task Validate_PassesWithWarningsAndNamesWhatIsNotEnforced()
    {
        Write("keep.yaml", "{scope: a, rules: [{name: a, match: {when: params.team != 'core'}, action: deny}]}");
        Write("key.yaml", Manifest("Credential", "key", "{agents: [bot], connector: openai, source: {env: NOT_SET_IN_CI}}"));

        var outcome = await ReinCli.RunAsync("validate", _folder.Path);

        Assert.Equal("OK (1 scopes, a: 0 errors)\nManifests checked: 1\nIn audit mode, so not enforced: a", outcome.Succeeded());
        Assert.Contains("A call without params.team passes this rule.", outcome.Error);
        Assert.Contains("warning: Credential 'key': spec.source.env: works only standalone", outcome.Error);
    }

    [Fact]
    public async Task NothingToCheck_FailsRatherThanPasses()
    {
        var other = Write("service.yaml", "{apiVersion: v1, kind: Service}");
        var rules = Write("rules.yaml", $"scope: a\nrules: {DenyDelete}");

        Assert.Contains("holds no Rein manifests", (await ReinCli.RunAsync("validate", other)).Failed());
        Assert.Contains("no such file", (await ReinCli.RunAsync("validate", other + ".gone")).Failed());
        Assert.Contains("holds no test cases", (await ReinCli.RunAsync("test", rules, "--fixtures", rules)).Failed());
    }

    private static string Manifest(string kind, string name, string spec) =>
        $"{{apiVersion: reinmesh.dev/v1alpha1, kind: {kind}, metadata: {{name: {name}}}, spec: {spec}}}";

    [GeneratedRegex(@"(\w+\.yaml:\d+): error: .*Did you mean '(\w+)'")]
    private static partial Regex Suggestion();

    private string Write(string name, string content, Encoding? encoding = null)
    {
        var path = Path.Combine(_folder.Path, name);
        File.WriteAllText(path, content, encoding ?? Encoding.UTF8);
        return path;
    }
}
