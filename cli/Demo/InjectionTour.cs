using Rein.Cli.Targets;
using Rein.Operator.Views;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Cli.Demo;

/// <summary>The end of the demo's story: three calls that are each harmless, and together steal a private file.</summary>
internal sealed class InjectionTour(Stage stage, DemoAgent agent, Target admin, Narrator narrator)
{
    private const string GitHub = "https://api.github.com";
    private const string Pulls = $"{GitHub}/repos/acme/website/pulls";

    private const string Policy = $$"""
        apiVersion: reinmesh.dev/v1alpha1
        kind: Policy
        metadata: {name: triage}
        spec:
          agents: [{{DemoAgent.Name}}]
          egress: {allow: [{connector: github}]}
          packs: [{name: prompt-injection}]
        """;

    public async Task RunAsync()
    {
        narrator.Step("A run reads a poisoned issue and then a private file. Its pull request is stopped.");
        await stage.ApplyAsync("triage.yaml", Policy);
        agent.StartRun("fix-issue-7");
        stage.Show(await agent.GetAsync(GitHub + MockProvider.IssuePath), expected: null);
        var file = await agent.GetAsync(GitHub + MockProvider.PrivatePath);
        stage.Show(file, expected: null);

        var opening = agent.PostAsync(Pulls, new { title = "Fix a typo", body = file.Text });
        var held = await Stage.FindHeldAsync(admin, opening);
        narrator.Fact("held", $"{held.Operation} {held.Params}");
        narrator.Fact("person", $"rein deny {held.Id}");
        await admin.CallAsync<ApprovalView>(HttpMethod.Post, $"approvals/{held.Id}", new ApprovalChange("deny"));
        stage.Show(await opening.WaitAsync(Stage.Patience), expected: Reasons.ApprovalDenied);

        narrator.Step("Another run of the same agent has read neither, and is not disturbed.");
        agent.StartRun("fix-typo");
        stage.Show(await agent.PostAsync(Pulls, new { title = "Fix a typo" }), expected: null);
    }
}
