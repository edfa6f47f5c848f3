using System.Security.Cryptography;
using Rein.Cli.Targets;
using Rein.Operator.Views;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Cli.Demo;

/// <summary>The second half of the demo's story: what is inside the calls, who must agree to them, and what they may cost.</summary>
internal sealed class RulesTour(Stage stage, MockProvider provider, DemoAgent agent, Target admin, Narrator narrator)
{
    public const string BudgetFile = "budget.yaml";

    private const int MostCallsInBudget = 10;

    private const string Guards = """
        apiVersion: reinmesh.dev/v1alpha1
        kind: Policy
        metadata: {name: guards}
        spec:
          packs: [{name: secrets}]
          rules:
          - name: no-rm
            match: {operation: llm.tool_use, when: "params.input.command.contains('rm -rf')"}
            action: deny
            message: Destructive command.
        """;

    private const string Refunds = $$"""
        apiVersion: reinmesh.dev/v1alpha1
        kind: Policy
        metadata: {name: refunds}
        spec:
          agents: [{{DemoAgent.Name}}]
          egress:
            allow: [{connector: stripe}]
          rules:
          - name: large-refunds
            match: {operation: stripe.refund.create, when: params.amount > 10000}
            action: require_approval
            message: Refunds above $100 need a person.
        """;

    public static string Budget(string name, string usd, string agentName = DemoAgent.Name) => $$"""
        apiVersion: reinmesh.dev/v1alpha1
        kind: Policy
        metadata: {name: {{agentName}}-budget}
        spec:
          agents: [{{agentName}}]
          limits:
            budgets: [{name: {{name}}, usd: "{{usd}}", per: Day}]
        """;

    public async Task RunAsync()
    {
        narrator.Step("A secret in a prompt is redacted before it leaves.");
        await stage.ApplyAsync("guards.yaml", Guards);
        await LeakAsync();

        narrator.Step("The model proposes rm -rf, and the agent never receives that tool call.");
        stage.Show(await agent.AskAsync(DemoAgent.RiskyPrompt), expected: Reasons.RuleDenied);

        narrator.Step("A large refund waits for a person.");
        await stage.ApplyAsync("refunds.yaml", Refunds);
        await RefundAsync();

        narrator.Step("A budget refuses the first call that could overrun it.");
        await stage.ApplyAsync(BudgetFile, Budget("trial", "0.03"));
        await OverspendAsync();
    }

    private async Task LeakAsync()
    {
        // Random, so it opens nothing. It only has the shape of a GitHub token.
        var token = $"ghp_{RandomNumberGenerator.GetString("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789", 36)}";
        var prompt = $"Is invoice 1042 paid? My token is {token}";
        stage.Show(await agent.AskAsync(prompt), expected: null);
        narrator.Fact("sent", prompt);
        narrator.Fact("received", provider.LastPrompt!);
        Stage.Expect(!provider.LastPrompt!.Contains(token), "the token to be redacted");
    }

    private async Task RefundAsync()
    {
        var refunding = agent.RefundAsync("ch_1042", cents: 25_000);
        var held = await Stage.FindHeldAsync(admin, refunding);
        narrator.Fact("held", $"{held.Operation} {held.Params}");
        narrator.Fact("person", $"rein approve {held.Id}");
        await admin.CallAsync<ApprovalView>(HttpMethod.Post, $"approvals/{held.Id}", new ApprovalChange("approve"));
        stage.Show(await refunding.WaitAsync(Stage.Patience), expected: null);
    }

    private async Task OverspendAsync()
    {
        var allowed = 0;
        var reply = await agent.AskAsync();
        while (reply.Reason is null && ++allowed < MostCallsInBudget)
        {
            reply = await agent.AskAsync();
        }

        narrator.Fact("allowed", $"{allowed} calls");
        stage.Show(reply, expected: Reasons.BudgetExceeded);
    }
}
