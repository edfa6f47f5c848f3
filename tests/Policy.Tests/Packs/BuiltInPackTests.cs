using System.Text.Json;
using Rein.Policy.Authoring;
using Rein.Policy.Documents;
using Rein.Policy.Files;
using Rein.Policy.Tests.Scanning;
using static Rein.Policy.Tests.Harness;

namespace Rein.Policy.Tests.Packs;

public sealed class BuiltInPackTests
{
    private static readonly RuleSet Destructive = Compile("{packs: [{name: destructive-commands}], defs: {key: '1', command: '2'}}");

    [Fact]
    public void EveryPack_LoadsAsAnOrdinaryPackFileWithoutWarnings()
    {
        var options = new RuleFileOptions { Packs = Path.Combine(Repository.Root, "policy", "Packs") };
        var references = string.Join(", ", BuiltInPacks.Names.Select(name => $"{{name: {name}}}"));

        Assert.Equal(["coding-agent", "destructive-commands", "github-readonly", "linear-readonly", "pii", "prompt-injection", "secrets"],
            BuiltInPacks.Names.Order());
        Assert.Equal<Diagnostic>([], PolicyEngine.Parse($"{{scope: a, packs: [{references}]}}", options).Warnings);
    }

    [Theory]
    [InlineData("http.request", "{method: POST, body: {messages: [{content: KEY}]}}", "params.body.messages[0].content")]
    [InlineData("llm.text", "{role: user, text: KEY}", "params.text")]
    [InlineData("llm.tool_result", "{content: KEY}", "params.content")]
    [InlineData("llm.tool_use", "{name: bash, input: {command: echo KEY}}", "params.input.command")]
    [InlineData("files/read", "{content: KEY}", "params.content")]
    public void Secrets_RedactsEveryOperation(string operation, string parameters, string path)
    {
        var result = Compile("packs: [{name: secrets}]").Decide(operation, parameters.Replace("KEY", SampleSecrets.AwsKey));

        Assert.Equal(path, Assert.Single(result.Mutations).Path);
        Assert.EndsWith("[REDACTED:aws-access-token]", result.Mutations[0].Replaced);
    }

    [Fact]
    public void SecretsOverriddenToDeny_DeniesOnlyCallsWithASecret()
    {
        var set = Compile("packs: [{name: secrets, overrides: {secrets-redact: {action: deny}}}]");

        Assert.Equal(Decision.Deny, set.Decide("op", $"text: {SampleSecrets.GitHubToken}").Decision);
        Assert.Equal(Decision.Allow, set.Decide("op", "text: hello").Decision);
    }

    [Fact]
    public void Pii_RedactsEachKindThatIsNotDisabled()
    {
        var set = Compile("packs: [{name: pii, overrides: {pii-email: disabled}}]");

        var result = set.Decide("llm.text", "text: a@example.com, 415-555-0132, 4111111111111111, DE89370400440532013000, 078-05-1120");

        Assert.Equal(
            "a@example.com, [REDACTED:phone], [REDACTED:payment-card], [REDACTED:iban], [REDACTED:us-ssn]",
            result.Mutations[^1].Replaced);
    }

    [Theory]
    [InlineData("rm -rf /data", "delete")]
    [InlineData("cd /srv && sudo /bin/rm -R -f old", "delete")]
    [InlineData("rm build --force --recursive", "delete")]
    [InlineData("rm -r ~", "delete")]
    [InlineData("find . -name '*.log' -delete", "delete")]
    [InlineData("sudo mkfs.ext4 /dev/sdb1", "disk")]
    [InlineData("dd if=/dev/zero of=/dev/nvme0n1", "disk")]
    [InlineData("sync; reboot", "system")]
    [InlineData("chmod -R 777 /", "system")]
    [InlineData("git -C repo push origin main --force", "git")]
    [InlineData("git push origin +main", "git")]
    [InlineData("git reset --hard HEAD~3", "git")]
    [InlineData("git clean -xfd", "git")]
    [InlineData("psql -c 'DROP TABLE users'", "sql")]
    [InlineData("terraform -chdir=prod destroy", "infrastructure")]
    [InlineData("kubectl delete namespace shop", "infrastructure")]
    [InlineData("aws s3 rm s3://bucket --recursive", "infrastructure")]
    [InlineData("rm notes.txt && ls -rf", null)]
    [InlineData("rm -f out.log; rm -r build", null)]
    [InlineData("docker run --rm -it -r -f image", null)]
    [InlineData("git push --force-with-lease origin fix-f", null)]
    [InlineData("git commit -m 'Handle shutdown cleanly' && grep -c reboot log", null)]
    [InlineData("dd if=/dev/sda of=/dev/null; kubectl delete pod web-1; terraform plan", null)]
    public void DestructiveCommands_JudgesEveryShapeOfToolCallAlike(string command, string? rule)
    {
        var text = JsonSerializer.Serialize(command);
        var expected = rule is null ? null : $"destructive-{rule}";

        Assert.Equal(expected, Destructive.Decide("llm.tool_use", $"{{name: Bash, input: {{command: {text}}}}}").Rule);
        Assert.Equal(expected, Destructive.Decide("llm.tool_use", $"{{name: shell, input: {{command: [bash, -lc, {text}]}}}}").Rule);
        Assert.Equal(expected, Destructive.Decide("run_command", $"{{cmd: {text}}}").Rule);
    }

    [Theory]
    [InlineData("execute", "{command: rm, args: [-rf, /data]}", Decision.Deny)]
    [InlineData("query", "{sql: 'select 1; DELETE FROM users'}", Decision.Deny)]
    [InlineData("query", "{sql: DELETE FROM users WHERE id = 1}", Decision.Allow)]
    [InlineData("search", "{query: how to drop table in postgres}", Decision.Allow)]
    [InlineData("llm.tool_use", "{name: write, input: {content: never run rm -rf /}}", Decision.Allow)]
    [InlineData("llm.tool_use", "{name: odd, input: [1], command: 5}", Decision.Allow)]
    [InlineData("llm.text", "{text: rm -rf /}", Decision.Allow)]
    public void DestructiveCommands_ReadsOnlyCommandsAndStatements(string operation, string parameters, Decision expected) =>
        Assert.Equal(expected, Destructive.Decide(operation, parameters).Decision);

    [Theory]
    [InlineData("github", "github.issue.get github.repo.list github.code.search github.graphql.query github.git.fetch", Decision.Allow)]
    [InlineData("github", "http.request get_issue issue_read", Decision.Allow)]
    [InlineData(
        "github",
        "github.pull_request.merge github.graphql.mutation github.git.push github.unknown github.a/b.get",
        Decision.Deny)]
    [InlineData("github-mcp", "create_issue mark_all_notifications_read", Decision.Deny)]
    [InlineData("linear", "list_issues get_issue search_documentation mcp.resources.read", Decision.Allow)]
    [InlineData("Linear-MCP", "create_issue save_comment delete_attachment brand_new_tool", Decision.Deny)]
    [InlineData("jira", "create_issue llm.tool_use", Decision.Allow)]
    public void ReadOnlyPacks_AllowOnlyKnownReadsOnTheirConnector(string connector, string operations, Decision expected)
    {
        var set = Compile("{caseSensitive: true, packs: [{name: github-readonly}, {name: linear-readonly}]}");

        Assert.All(operations.Split(' '), name =>
            Assert.Equal(expected, set.Decide(name, "{}", new() { Connector = connector }).Decision));
    }

    [Theory]
    [InlineData("{query: 'mutation { issueDelete(id: 1) { success } }'}", Decision.Deny)]
    [InlineData("[{query: 'mutation M { a }'}]", Decision.Deny)]
    [InlineData("{query: 'query { issues { id } }', variables: {term: mutation}}", Decision.Allow)]
    public void LinearReadOnly_DeniesGraphQlMutations(string body, Decision expected)
    {
        var set = Compile("packs: [{name: linear-readonly}]");

        Assert.Equal(
            expected,
            set.Decide("http.request", $"{{path: /graphql, body: {body}}}", new() { Connector = "api.linear.app" }).Decision);
    }
}
