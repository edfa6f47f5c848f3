using System.Text.Json.Nodes;

namespace Rein.Cluster.Tests.Hardened;

[Collection<OnHardenedRelease>]
public sealed class CniTests(HardenedRelease release)
{
    private const string Agent = $"agent/{Space.Agent}";
    private const string Web = "https://web.example.com/";

    private static readonly string Allowed = Yaml.Allow("{host: web.example.com}");

    private static string Conf => Installation.Provider.CniFolders.Conf;

    [Fact]
    public async Task AgentUnderTheRestrictedProfile_IsGovernedAndBlocked()
    {
        Installation.Require();
        var (space, key) = (release.Team, $"key-{Guid.NewGuid()}");
        await space.ApplyAsync(Yaml.Allow("{connector: openai}") + Yaml.Key(key, "connector: openai"));
        var fallback = Space.RestrictedTemplate(annotations: "reinmesh.dev/sidecar: container");
        var pods = await space.StartAsync(Space.Pod("app", Space.RestrictedTemplate()) + Space.Pod("fallback", fallback), pods: 2);
        var (upstream, _) = await Installation.UpstreamAddressesAsync();

        Assert.DoesNotContain("\"add\"", await space.GetAsync("pods", "{.items[*].spec}"));
        await space.ExpectConditionAsync(Agent, "Captured", "True Transparent");
        foreach (var pod in pods)
        {
            Assert.Equal($"200 Hello, Bearer {new string('*', key.Length)}", await space.ExecAsync(pod, "node", "chat.js"));
            Assert.Equal("egress_denied", await space.VerdictAsync(pod, $"http://{upstream}/"));
            Assert.Equal("PermissionError", await space.ExecAsync(pod, "python3", "probe.py", "udp", upstream, "9999", "out"));
        }

        Assert.Contains($"Bearer {key}", await Installation.UpstreamLogAsync());
        Assert.Contains("enforced on 2 of 2 pods", (await space.ReinAsync("block", Space.Agent)).Succeeded());
        Assert.StartsWith("403 agent_blocked", await space.ExecAsync("app", "node", "chat.js"));

        var edit = await Kubectl.TryAsync("annotate", "-n", space.Name, "--overwrite", "pod/app", "reinmesh.dev/sidecar-uid=1000");
        Assert.Contains("cannot be changed", edit.Failed());
    }

    /// <summary>The kubelet goes past a failed hook only by chance, so this pod has none, and makes the kubelet try.</summary>
    [Fact]
    public async Task SidecarThatCannotProveCapture_KeepsTheKubeletFromCreatingTheApp()
    {
        await using var space = await Space.CreateAsync(Allowed);
        var governed = JsonNode.Parse((await Kubectl.TryApplyAsync(space.Name, Space.Pod("app"), "--dry-run=server", "--output=json")).Succeeded())!;
        var (sidecar, app) = (governed["spec"]!["initContainers"]![0]!, governed["spec"]!["containers"]![0]!);
        var gate = app["volumeMounts"]!.AsArray().Single(mount => mount!["subPath"] is not null)!;

        await space.ApplyAsync($$"""
            apiVersion: v1
            kind: Pod
            metadata: {name: uncaptured}
            spec:
              terminationGracePeriodSeconds: 1
              volumes: [{name: rein-trust, emptyDir: {medium: Memory} }]
              initContainers:
              - name: proof
                restartPolicy: Always
                image: {{sidecar["image"]}}
                command: {{sidecar["command"]!.ToJsonString()}}
                env: {{sidecar["env"]!.ToJsonString()}}
                volumeMounts: [{name: rein-trust, mountPath: /var/run/rein/trust}]
              - {name: pause, image: "{{app["image"]}}", command: [sh, -c, "until test -f /trust/capture; do sleep 0.1; done"],
                 volumeMounts: [{name: rein-trust, mountPath: /trust}]}
              containers: [{name: app, image: "{{app["image"]}}", command: [sleep, "60"], volumeMounts: [{{gate.ToJsonString()}}]}]
            """);

        await Kubectl.EventuallyAsync(async () =>
            Assert.Contains("subPath", await space.GetAsync("pod/uncaptured", "{.status.containerStatuses[0].state.waiting.message}")));
    }

    [Fact]
    public async Task ExecIntoAnInstaller_IsRefused_ThoughItNamesNoContainer()
    {
        Installation.Require();
        var pods = await Kubectl.RunAsync("get", "pods", "-n", Installation.Namespace, "--selector=app.kubernetes.io/name=rein-cni", "-o", "name");
        var exec = $"/api/v1/namespaces/{Installation.Namespace}/pods/{pods.Split('/', '\n')[1]}/exec?command=/app/rein-cni&stdout=true";

        Assert.Contains("into Rein's own containers is refused", (await Kubectl.TryAsync("create", "--raw", exec, "-f", "/dev/null")).Failed());
    }

    [Fact]
    public async Task ConfigThatIsOverwritten_GetsThePluginBack_AndARestartOfTheInstallerLeavesNoGap()
    {
        Installation.Require();
        var chained = await HardenedRelease.DescribeNodeAsync();

        await OverwriteConfigAsync();
        await Kubectl.EventuallyAsync(async () => Assert.Equal(chained, await HardenedRelease.DescribeNodeAsync()));

        var written = await Installation.Provider.OnNodeAsync($"stat -c '%i %y' {Conf}/*");
        await Kubectl.RunAsync("delete", "pods", "-n", Installation.Namespace, "--selector=app.kubernetes.io/name=rein-cni");
        await Kubectl.RunAsync("rollout", "status", "-n", Installation.Namespace, "daemonset/rein-cni");
        Assert.Equal(written, await Installation.Provider.OnNodeAsync($"stat -c '%i %y' {Conf}/*"));
    }

    [Fact]
    public async Task OnANodeWithoutThePlugin_NoAppStarts_UntilThePluginComesAndThePodIsMadeAgain()
    {
        await using var space = await Space.CreateAsync(Allowed);
        var escape = $"curl -s http://web.example.com/{space.Name}; trap exit TERM; sleep infinity & wait";
        var early = $"initContainers: [{{name: early, image: {Installation.WorkloadImage}, command: [curl, 'http://web.example.com/{space.Name}']}}]";
        await SelectNodesAsync("""{"pool": "absent"}""");
        try
        {
            await Kubectl.EventuallyAsync(async () =>
                Assert.DoesNotContain("rein-cni", await Kubectl.RunAsync("get", "pods", "-n", Installation.Namespace)));
            await OverwriteConfigAsync();
            await space.ApplyAsync(
                Space.Deployment(replicas: 1, Space.Template(script: escape))
                + Space.Pod("bare", Space.Template(script: escape, spec: early, annotations: "reinmesh.dev/sidecar: container")));

            await Kubectl.EventuallyAsync(async () => Assert.Matches(
                @"^False CniMissing Kept from starting.*: app-\S+, bare\. Check that the rein-cni pod",
                await space.ConditionAsync(Agent, "Captured")));
            Assert.Contains("CNI plugin did not set them up", (await space.ReinAsync("doctor")).Failed());
            Assert.Equal("Pending Pending", await space.GetAsync("pods", "{.items[*].status.phase}"));
            Assert.DoesNotContain(space.Name, await Installation.UpstreamLogAsync());
        }
        finally
        {
            await SelectNodesAsync("""{"pool": null}""");
            await Kubectl.RunAsync("rollout", "status", "-n", Installation.Namespace, "daemonset/rein-cni");
        }

        await space.KubectlAsync("rollout", "status", "deployment/app", "--timeout=90s");
        Assert.Equal("egress_denied", await space.VerdictAsync("deployment/app", "https://other.example.com/"));
        Assert.Equal("Pending", await space.GetAsync("pod/bare", "{.status.phase}"));
    }

    [Fact]
    [Trait("Needs", "OwnCluster")]
    public async Task UnderGVisor_WhereTheRulesDoNotHold_NoAppStarts()
    {
        await using var space = await Space.CreateAsync(Allowed + GVisor.RuntimeClass);

        await space.ApplyAsync(Space.Pod("app", Space.Template(spec: GVisor.Spec)));

        await space.ExpectConditionAsync(Agent, "Captured", "False RulesBypassed Kept from starting");
        Assert.Equal("Pending", await space.GetAsync("pod/app", "{.status.phase}"));
    }

    [Fact]
    [Trait("Needs", "OwnCluster")]
    public async Task SocketLevelLoadBalancing_IsReportedWithItsFix_AndLetsNothingOut()
    {
        await using var space = await Space.CreateAsync(Allowed);
        using var balancer = new RunningProgram(TestClusterProvider.Command("socket-lb"));
        await balancer.WaitForAsync("attached");

        await space.StartAsync(Space.Pod("app"));

        await Kubectl.EventuallyAsync(async () =>
            Assert.Matches("^False SocketLoadBalancing .*: app. Set socketLB.hostNamespaceOnly", await space.ConditionAsync(Agent, "Captured")));
        Assert.Equal("allowed", await space.VerdictAsync("app", Web));
        var api = (await Kubectl.GetJsonAsync("default", "service/kubernetes"))["spec"]!["clusterIP"];
        Assert.Equal("egress_denied", await space.VerdictAsync("app", $"https://{api}/version", "--insecure"));
    }

    /// <summary>As the node's own network plugin does when it is upgraded.</summary>
    private static Task<string> OverwriteConfigAsync() =>
        Installation.Provider.OnNodeAsync($$"""sed -i 's/,{"type":"rein-cni"[^}]*}[}]//' {{Conf}}/*.conflist""");

    private static Task<string> SelectNodesAsync(string selector) => Kubectl.RunAsync(
        "patch", "-n", Installation.Namespace, "daemonset/rein-cni",
        "-p", $$"""{"spec": {"template": {"spec": {"nodeSelector": {{selector}} } } } }""");
}
