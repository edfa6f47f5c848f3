using Rein.Loopback.Tests.Protocols.Llm.Mocks;
using Rein.Operator.Validation;

namespace Rein.Loopback.Tests.Governance.Rules;

/// <summary>A param that rules are given, and that the operator does not know, would make it warn of a rule that works.</summary>
public sealed class KnownParamsTests
{
    [Fact]
    public async Task RulesAreGivenNoParam_ThatTheOperatorDoesNotKnow()
    {
        string[] operations = ["http.request", "llm.request", "llm.text", "llm.tool_result", "llm.tool_use", "llm.response"];
        var rules = operations.Select(operation => new
        {
            name = operation.Replace('.', '-').Replace('_', '-'),
            action = "deny",
            match = new { operation, when = $"params.exists(name, !(name in {Json.Of(KnownOperations.All[operation])}))" },
        });
        await using var mesh = await TestMesh.StartAsync(Yaml.Policy($"{Calls.Providers}\nrules: {Json.Of(rules)}"));
        _ = new MockModel(mesh, Turn.Running("ls"));

        foreach (var api in Api.All.Keys)
        {
            var record = await mesh.RecordOfAsync(await mesh.AskAsync(api, stream: false));
            Assert.Equal(("allowed", null), (record.Verdict, record.Rule));
        }
    }
}
