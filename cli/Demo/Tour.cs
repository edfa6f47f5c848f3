using System.Collections.Concurrent;
using System.Security.Cryptography;
using Rein.Common.Pods;
using Rein.Sidecar.Core.Verdicts;

namespace Rein.Cli.Demo;

/// <summary>The first half of the demo's story: where an agent may go, with which key, and how it is stopped.</summary>
internal sealed class Tour(Stage stage, MockProvider provider, DemoAgent agent, Narrator narrator)
{
    private const int WordsBeforeBlock = 6;

    private const string PolicyAndCredential = $$$"""
        apiVersion: reinmesh.dev/v1alpha1
        kind: Policy
        metadata: {name: billing}
        spec:
          agents: [{{{DemoAgent.Name}}}]
          egress: {allow: [{connector: openai}]}
        ---
        apiVersion: reinmesh.dev/v1alpha1
        kind: Credential
        metadata: {name: openai}
        spec:
          agents: [{{{DemoAgent.Name}}}]
          connector: openai
          source: {secretKeyRef: {name: openai, key: api-key}}
        """;

    public async Task RunAsync()
    {
        narrator.Say("A real operator, xDS stream and sidecar, in front of mocks of OpenAI, Stripe and GitHub. Nothing leaves this machine.");

        narrator.Step("With no Policy, an agent reaches nothing.");
        stage.Show(await agent.AskAsync(), expected: Reasons.EgressDenied);

        narrator.Step("A Policy allows OpenAI, and a Credential supplies a key that the agent never sees.");
        var key = await SetKeyAsync();
        await stage.ApplyAsync("policy.yaml", PolicyAndCredential);
        await AskWithKeyAsync(key);

        narrator.Step("Changing the Secret changes the key, with no restart.");
        await AskWithKeyAsync(await SetKeyAsync());

        narrator.Step("Blocking the agent cuts the stream that is in flight, and refuses what follows.");
        await BlockMidStreamAsync();
        stage.Show(await agent.AskAsync(), expected: Reasons.AgentBlocked);

        narrator.Step("Unblocking restores traffic.");
        await stage.ApplyAsync("agent.yaml", AgentManifest("{blocked: false}"));
        stage.Show(await agent.AskAsync(), expected: null);
    }

    private static string AgentManifest(string spec) =>
        $"apiVersion: reinmesh.dev/v1alpha1\nkind: Agent\nmetadata: {{name: {DemoAgent.Name}}}\nspec: {spec}";

    private async Task AskWithKeyAsync(string key)
    {
        stage.Show(await agent.AskAsync(), expected: null);
        narrator.Fact("sent", $"Authorization: Bearer {ClientEnvironment.PlaceholderKey}");
        narrator.Fact("received", $"Authorization: {provider.LastAuthorization}");
        Stage.Expect(provider.LastAuthorization == $"Bearer {key}", "the provider to receive the Secret's key");
    }

    private async Task<string> SetKeyAsync()
    {
        var key = $"demo-key-{RandomNumberGenerator.GetHexString(8, lowercase: true)}";
        await stage.ApplyAsync("secret.yaml", $"apiVersion: v1\nkind: Secret\nmetadata: {{name: openai}}\nstringData: {{api-key: {key}}}");
        return key;
    }

    private async Task BlockMidStreamAsync()
    {
        var words = new ConcurrentQueue<string>();
        var underWay = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var streaming = agent.StreamAsync(word =>
        {
            words.Enqueue(word);
            if (words.Count == WordsBeforeBlock)
            {
                underWay.SetResult();
            }
        });

        await underWay.Task.WaitAsync(Stage.Patience);
        narrator.Fact("streaming", $"{string.Concat(words)}...");
        await stage.ApplyAsync("agent.yaml", AgentManifest("{blocked: true, reason: Refund loop}"));
        await streaming.WaitAsync(Stage.Patience);
        narrator.Fact("stream", $"cut after {words.Count} words");
    }
}
