using System.Text;
using System.Text.Json.Nodes;
using Rein.Operator.Settings;
using Rein.Protos;

namespace Rein.Cluster.Tests;

/// <summary>Asks the real operator for config with a client built from Envoy's protos, under each kind of token.</summary>
public sealed class IdentityTests
{
    private static readonly string Keys =
        Yaml.Secret("ours", "our-key") + Yaml.Secret("theirs", "their-key")
        + Yaml.Credential($"{{agents: [{Space.Agent}], connector: openai, source: {{secretKeyRef: {{name: ours, key: value}}}}}}", "ours")
        + Yaml.Credential("{agents: [other], connector: openai, source: {secretKeyRef: {name: theirs, key: value}}}", "theirs");

    [Fact]
    public async Task Pod_GetsItsOwnAgentsConfig_AndNothingElse()
    {
        await using var space = await Space.CreateAsync(
            Keys + Yaml.Agent("other") + Yaml.Policy("{agents: [other], egress: {allow: [{connector: openai}]}}"));
        await space.StartAsync(Space.Pod("app") + Space.Pod("free", Space.Template(agent: null)), pods: 2);
        var token = await TokenAsync(space, "app", OperatorSettings.TokenAudience);

        // Neither a later annotation nor anything in a request changes who the pod is.
        await space.KubectlAsync("annotate", "--overwrite", "pod/app", "reinmesh.dev/agent=other");
        Assert.Equal(
            "egress_denied",
            await space.VerdictAsync("app", "http://localhost:15001/agents/other/openai/v1/models", "-H", "x-agent-id: other"));

        var own = JsonNode.Parse(await SubscribeAsync(token, Space.Agent))!;
        var config = AgentConfig.Parser.ParseFrom(Convert.FromBase64String((string)own["value"]!));
        Assert.Equal("our-key", Assert.Single(config.Credentials).Value);

        Assert.Contains("PERMISSION_DENIED", await SubscribeAsync(token, "other"));
        Assert.Contains("UNAUTHENTICATED", await SubscribeAsync("", Space.Agent));
        Assert.Contains("UNAUTHENTICATED", await SubscribeAsync(await TokenAsync(space, "app", "elsewhere"), Space.Agent));
        Assert.Contains("UNAUTHENTICATED", await SubscribeAsync(await TokenAsync(space, null, OperatorSettings.TokenAudience), Space.Agent));
        Assert.Contains("PERMISSION_DENIED", await SubscribeAsync(await TokenAsync(space, "free", OperatorSettings.TokenAudience), Space.Agent));

        var mounted = await space.ExecAsync("app", "cat", "/var/run/secrets/kubernetes.io/serviceaccount/token");
        Assert.Contains("UNAUTHENTICATED", await SubscribeAsync(mounted, Space.Agent));
    }

    [Fact]
    public async Task Nack_ShowsInStatus_AndAPodThatIgnoresABlockIsEvicted()
    {
        // A pod whose "sidecar" only sleeps, so that the client below is the one to answer for it.
        await using var space = await Space.CreateAsync(Yaml.Agent(Space.Agent));
        var standIn = Space.Template(agent: null).Replace("name: app,", $"name: rein-sidecar, env: [{{name: REIN_AGENT, value: {Space.Agent}}}],");
        await space.StartAsync(Space.Pod("app", standIn));
        using var forward = await PortForward.ToOperatorAsync(OperatorSettings.XdsPort);
        using var client = await ClientAsync(
            forward,
            await TokenAsync(space, "app", OperatorSettings.TokenAudience),
            Space.Agent,
            nack: "Too new for me.");

        await space.ExpectConditionAsync(
            $"agent/{Space.Agent}", "Enforced", "False Rejected Rejected by app, which keep their last good config: Too new for me.");

        await space.ApplyAsync(Yaml.Agent(Space.Agent, "{blocked: true, evictAfter: 2s}"));
        await space.ExpectEventAsync("Evicted app, which had not acknowledged the block after 2s.");
        await space.ExpectConditionAsync($"agent/{Space.Agent}", "Enforced", "True NoPods");
        Assert.Equal("", await space.GetAsync($"agent/{Space.Agent}", "{.metadata.finalizers}"));
    }

    [Fact]
    public async Task DeletedAgent_IsDenied_AndABlockedOneCannotBeDeletedFromUnderItsPods()
    {
        await using var space = await Space.CreateAsync(Yaml.Allow("{connector: openai}"));
        await space.StartAsync(Space.Pod("app"));

        await space.KubectlAsync("delete", "agent", Space.Agent);
        await Kubectl.EventuallyAsync(async () => Assert.Equal("agent_unknown", await space.VerdictAsync("app", "https://api.openai.com/")));

        await space.ApplyAsync(Yaml.Agent(Space.Agent, "{blocked: true}"));
        await space.WaitEnforcedAsync();
        await space.KubectlAsync("delete", "agent", Space.Agent, "--wait=false");
        await space.StartAsync(Space.Pod("second"), pods: 2);
        Assert.Equal("agent_blocked", await space.VerdictAsync("second", "https://api.openai.com/"));

        await space.KubectlAsync("delete", "pods", "--all");
        await Kubectl.EventuallyAsync(async () => Assert.Equal("", await space.GetAsync("agents", "{.items[*].metadata.name}")));
    }

    private static Task<string> TokenAsync(Space space, string? pod, string audience)
    {
        string[] binding = pod is null ? [] : ["--bound-object-kind", "Pod", "--bound-object-name", pod];
        return space.KubectlAsync(["create", "token", "default", "--audience", audience, .. binding]);
    }

    /// <summary>The first resource that the client gets, or its error.</summary>
    private static async Task<string> SubscribeAsync(string token, string agent)
    {
        using var forward = await PortForward.ToOperatorAsync(OperatorSettings.XdsPort);
        using var client = await ClientAsync(forward, token, agent);
        await Eventually.Holds(() => Assert.NotEmpty(client.Output + client.Error));
        return client.Output + client.Error;
    }

    private static async Task<RunningProgram> ClientAsync(PortForward forward, string token, string agent, string? nack = null)
    {
        var ca = await Kubectl.GetAsync(Installation.Namespace, "secret/rein-operator-ca", @"{.data.tls\.crt}");
        var environment = new Dictionary<string, string?>
        {
            ["XDS_TOKEN"] = token,
            ["XDS_CA"] = Encoding.ASCII.GetString(Convert.FromBase64String(ca)),
            ["XDS_SERVER_NAME"] = $"rein-operator.{Installation.Namespace}.svc",
            ["XDS_NACK"] = nack,
        };
        return new RunningProgram(
            Tools.Node("xds-client.js", $"127.0.0.1:{forward.Port}", ResourceTypes.AgentConfig, agent),
            environment: environment);
    }
}
