using System.Text.Json.Nodes;
using Rein.Operator.Pods;

namespace Rein.Cluster.Tests;

public sealed class AdmissionTests
{
    private const string OpenAI = "https://api.openai.com/v1/models";

    [Fact]
    public async Task RuleThatCanNeverMatch_IsAdmitted_WithAWarningThereAndInItsStatus()
    {
        const string Advice = "never matches. Did you mean 'llm.tool_use'?";
        await using var space = await Space.CreateAsync();

        var applied = await space.TryApplyAsync(Yaml.Policy("rules: [{name: a, action: deny, match: {operation: llm.tool_call}}]"));

        applied.Succeeded();
        Assert.Matches($"Warning: spec.rules.*{Advice}", applied.Error);
        await Kubectl.EventuallyAsync(async () => Assert.Contains(Advice, await space.GetAsync("policy/test", "{.status.conditions[*].message}")));
    }

    [Fact]
    public async Task BadManifests_AreRefusedWithTheFix_AndTheLastGoodConfigStays()
    {
        var key = $"good-{Guid.NewGuid()}";
        var good = Yaml.Allow("{connector: openai}") + Yaml.Key(key, "connector: openai");
        await using var space = await Space.CreateAsync(good);
        await space.StartAsync(Space.Pod("app"));
        async Task<string> RefusalAsync(string yaml) => (await space.TryApplyAsync(yaml)).Failed();

        Assert.Contains("spec.egress.alow: unknown field. Did you mean 'allow'?", await RefusalAsync(Yaml.Policy("{egress: {alow: []}}")));
        Assert.Contains("spec.egress.allow[0].host: is blank. Name a host", await RefusalAsync(Yaml.Allow("{host: ''}")));
        Assert.Contains("spec.maxStaleness: '10' is not a duration. Write", await RefusalAsync(Yaml.Policy("{maxStaleness: '10'}")));
        Assert.Contains("spec.blokced: unknown field. Did you mean 'blocked'?", await RefusalAsync(Yaml.Agent(Space.Agent, "{blokced: true}")));
        Assert.Contains(
            "spec.source.secretKeyRef.name: Secret 'gone' not found",
            await RefusalAsync(good.Replace("secretKeyRef: {name: key", "secretKeyRef: {name: gone")));

        Assert.Equal("allowed", await space.VerdictAsync("app", OpenAI));
        Assert.Contains($"Bearer {key}", await Installation.UpstreamLogAsync());

        var block = await space.TryApplyAsync(Yaml.Agent(Space.Agent, "{blocked: true, evictAfter: soon}"));
        block.Succeeded();
        Assert.Contains("Warning: spec.evictAfter: 'soon' is not a duration", block.Error);
        await space.WaitEnforcedAsync();
        Assert.Equal("agent_blocked", await space.VerdictAsync("app", OpenAI));
    }

    [Fact]
    public async Task Credential_ReportsAMissingSecret_AndAConflict()
    {
        await using var space = await Space.CreateAsync(Yaml.Agent(Space.Agent));

        var early = await space.TryApplyAsync(
            Yaml.Credential("{agentSelector: {}, connector: openai, source: {secretKeyRef: {name: key, key: value}}}"));

        Assert.Contains("Warning: spec.source.secretKeyRef.name: Secret 'key' not found", early.Error);
        await space.ExpectConditionAsync("credential/key", "Ready", "False Unresolved spec.source.secretKeyRef.name: Secret 'key' not found");
        await space.ApplyAsync(Yaml.Secret("key", "late"));
        await space.ExpectConditionAsync("credential/key", "Ready", "True Resolved");

        await space.ApplyAsync(Yaml.Key("second", "hosts: [api.openai.com]", "rival"));
        await space.ExpectConditionAsync("credential/key", "Ready", "False Conflict Credential 'rival' also gives agent");
        await space.KubectlAsync("delete", "credential/rival", "secret/key");
        await space.ExpectConditionAsync("credential/key", "Ready", "False Unresolved");
    }

    [Fact]
    public async Task Credential_IsAdmittedOnlyIfItsAuthorMayReadTheSecret()
    {
        await using var space = await Space.CreateAsync(Yaml.Key("private", "connector: openai") + Yaml.Secret("shared", "shared") + """
            apiVersion: rbac.authorization.k8s.io/v1
            kind: Role
            metadata: {name: author}
            rules:
            - {apiGroups: [reinmesh.dev], resources: [credentials], verbs: [get, create, patch]}
            - {apiGroups: [""], resources: [secrets], resourceNames: [shared], verbs: [get]}
            ---
            apiVersion: rbac.authorization.k8s.io/v1
            kind: RoleBinding
            metadata: {name: author}
            roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: author}
            subjects: [{kind: User, name: author}]
            """);
        Task<Outcome> ApplyAsAuthorAsync(string name, string secret) => space.TryApplyAsync(
            Yaml.Credential($"{{agentSelector: {{}}, hosts: [mine.test], source: {{secretKeyRef: {{name: {secret}, key: value}}}}}}", name),
            "--as=author");

        Assert.Contains("you may not read Secret 'key'", (await ApplyAsAuthorAsync("new", "key")).Failed());
        Assert.Contains("you may not read Secret 'key'", (await ApplyAsAuthorAsync("key", "key")).Failed());
        Assert.EndsWith("created", (await ApplyAsAuthorAsync("new", "shared")).Succeeded());
    }

    [Fact]
    public async Task PodsThatCouldUndoCapture_AreRefused()
    {
        await using var space = await Space.CreateAsync(Yaml.Agent("restricted", "{serviceAccountName: billing}"), governed: true);
        async Task<string> RefusalAsync(string template) => (await space.TryApplyAsync(Space.Pod("app", template))).Failed();

        Assert.Contains("spec.hostNetwork: would put the capture rules", await RefusalAsync(Space.Template(agent: null, spec: "hostNetwork: true")));
        Assert.Contains("a governed namespace refuses it", await RefusalAsync(Space.Template(annotations: "reinmesh.dev/capture: proxy")));
        Assert.Contains("only for service account 'billing'", await RefusalAsync(Space.Template("restricted")));

        var injected = JsonNode.Parse(
            (await space.TryApplyAsync(Space.Pod("app", Space.Template(agent: null)), "--dry-run=server", "-o", "json")).Succeeded())!;
        Assert.Equal("default", injected.Sidecar().Variable("REIN_AGENT"));
        Assert.Equal("restricted", await space.GetAsync("agents", "{.items[*].metadata.name}"));

        injected["spec"]!.EnsureObject("securityContext")["runAsUser"] = injected.Sidecar()!["securityContext"]!["runAsUser"]!.DeepClone();
        Assert.Contains("is the sidecar's UID", (await space.TryApplyAsync(injected.ToJsonString())).Failed());
    }

    [Fact]
    public async Task InjectedPod_CannotHaveItsSidecarSwapped_OrBeInjectedTwice()
    {
        await using var space = await Space.CreateAsync();
        await space.ApplyAsync(Space.Pod("app"));
        var pod = await Kubectl.GetJsonAsync(space.Name, "pod/app");

        var swap = await Kubectl.TryAsync("set", "image", "-n", space.Name, "pod/app", $"rein-sidecar={Installation.WorkloadImage}");
        var copy = new JsonObject
        {
            ["apiVersion"] = "v1",
            ["kind"] = "Pod",
            ["metadata"] = new JsonObject { ["name"] = "copy", ["annotations"] = pod["metadata"]!["annotations"]!.DeepClone() },
            ["spec"] = pod["spec"]!.DeepClone(),
        };
        var again = JsonNode.Parse((await space.TryApplyAsync(copy.ToJsonString(), "--dry-run=server", "-o", "json")).Succeeded())!;

        Assert.Contains("cannot be changed", swap.Failed());
        Assert.Equal(pod["spec"]!.ToJsonString(), again["spec"]!.ToJsonString());
    }
}
