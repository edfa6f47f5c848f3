using System.Text;
using Rein.Operator.Manifests;

namespace Rein.Unit.Tests.Validation;

public sealed class VocabularyTests
{
    [Theory]
    [InlineData("rules: [{name: a, action: deny, match: {operation: llm.tool_call}}]", "'llm.tool_use'")]
    [InlineData("rules: [{name: a, action: deny, match: {operation: stripe.refunds.create}}]", "'stripe.refund.create'")]
    [InlineData("rules: [{name: a, action: deny, match: {operation: 'github.pulls.*'}}]", "'github.pull")]
    [InlineData("egress: {deny: [{connector: github, actions: [github.pull_requests.merge]}]}", "'github.pull_request.merge'")]
    [InlineData("rules: [{name: a, action: deny, match: {operation: llm.tool_use, when: params.tool_name == 'a'}}]", "'params.name'")]
    [InlineData("rules: [{name: a, action: deny, match: {operation: llm.tool_use, when: params.arguments.command == 'a'}}]", "'params.input'")]
    public void NameThatCanNeverMatch_IsAWarningWithTheNearestName(string spec, string nearest)
    {
        var read = ManifestReader.Read("a.yaml", Encoding.UTF8.GetBytes(Yaml.Policy(spec)));

        Assert.Matches($"warning: .*never matches. Did you mean {nearest}", Assert.Single(read.Diagnostics).ToString());
        Assert.Single(read.Manifests);
    }

    [Theory]
    [InlineData("bedrock-runtime.us-east-1.amazonaws.com", true)]
    [InlineData("*.amazonaws.com", true)]
    [InlineData("*.us-east-1.amazonaws.com", true)]
    [InlineData("*.googleapis.com", true)]
    [InlineData("*.azure.com", true)]
    [InlineData("api.together.xyz", true)]
    [InlineData("storage.googleapis.com", false)]
    [InlineData("*.example.com", false)]
    public void ModelHostThatIsAllowedAsPlainHttp_IsAWarning(string host, bool warns)
    {
        var read = ManifestReader.Read("a.yaml", Encoding.UTF8.GetBytes(Yaml.Policy($"egress: {{allow: [{{host: '{host}'}}]}}")));

        Assert.Equal(warns, read.Diagnostics.Any(each => $"{each}".Contains("no model rule or budget sees it")));
    }

    [Theory]
    [InlineData("{operation: delete_issue, when: params.anything == 1}")]
    [InlineData("{operation: files.read}")]
    [InlineData("{operation: 'github.*.delete'}")]
    [InlineData("{operation: stripe.refund.create, when: params.amount > 1}")]
    [InlineData("{operation: 'llm.*', when: params.text == 'a' || params.input.command == 'b'}")]
    public void ToolOrKnownName_HasNoWarning(string match) =>
        Assert.Empty(
            ManifestReader.Read("a.yaml", Encoding.UTF8.GetBytes(Yaml.Policy($"rules: [{{name: a, action: deny, match: {match}}}]"))).Diagnostics);
}
