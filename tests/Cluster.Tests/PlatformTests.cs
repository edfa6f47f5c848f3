using Rein.Operator.Pods;

namespace Rein.Cluster.Tests;

/// <summary>What a platform team looks for in the default release.</summary>
public sealed class PlatformTests
{
    [Fact]
    public async Task Sidecar_HasThePodsOwnResources_AVersionInStatus_AndMetrics()
    {
        await using var space = await Space.CreateAsync(Yaml.Allow("{host: web.example.com}"));
        const string Resources = "reinmesh.dev/sidecar-memory-limit: 200Mi, reinmesh.dev/sidecar-cpu: 5m";
        await space.StartAsync(Space.Pod("app", Space.Template(annotations: Resources)) + Space.Pod("free", Space.Template(agent: null)), pods: 2);
        await space.VerdictAsync("app", "https://web.example.com/");
        await space.VerdictAsync("app", "https://other.example.com/");
        var pod = await Kubectl.GetJsonAsync(space.Name, "pod/app");
        var port = pod.Sidecar().Named("ports", "rein-metrics")!["containerPort"];

        var metrics = await space.ExecAsync("free", "curl", "-sS", $"http://{pod["status"]!["podIP"]}:{port}/metrics");

        Assert.Equal("""{"limits":{"memory":"200Mi"},"requests":{"cpu":"5m","memory":"64Mi"}}""", pod.Sidecar()!["resources"]!.ToJsonString());
        Assert.Contains("rein_sidecar_request_duration_seconds_count{verdict=\"denied\",reason=\"egress_denied\"} 1\n", metrics);
        Assert.Contains("rein_sidecar_connected 1\n", metrics);
        Assert.DoesNotContain("example.com", metrics);
        await Kubectl.EventuallyAsync(async () => Assert.Equal(
            $"app {Installation.Version}", await space.GetAsync($"agent/{Space.Agent}", "{.status.sidecars[*].pod} {.status.sidecars[*].version}")));
    }

    [Fact]
    public async Task PodSecurity_RefusesTheInitContainer_AndAdmitsProxyCapture()
    {
        await using var space = await Space.CreateAsync();
        await space.EnforcePodSecurityAsync("restricted");

        var captured = await space.TryApplyAsync(Space.Pod("app", Space.RestrictedTemplate()));
        await space.StartAsync(Space.Pod("app", Space.RestrictedTemplate(annotations: "reinmesh.dev/capture: proxy")));

        Assert.Matches("violates PodSecurity.*rein-init", captured.Failed());
        Assert.Equal("egress_denied", await space.VerdictAsync("app", "https://web.example.com/"));
    }

    [Fact]
    public async Task NamespaceWithARangeOfUids_GetsASidecarWithinIt()
    {
        await using var space = await Space.CreateAsync(Yaml.Allow("{host: web.example.com}"));
        await Kubectl.RunAsync("annotate", "namespace", space.Name, "openshift.io/sa.scc.uid-range=1000680000/10000");

        await space.StartAsync(Space.Pod("app", Space.Template(spec: "securityContext: {runAsUser: 1000680000}")));

        var uid = (long)(await Kubectl.GetJsonAsync(space.Name, "pod/app")).Sidecar()!["securityContext"]!["runAsUser"]!;
        Assert.InRange(uid, 1000680001, 1000689999);
        Assert.Equal("allowed", await space.VerdictAsync("app", "https://web.example.com/"));
        Assert.Equal("egress_denied", await space.VerdictAsync("app", "https://other.example.com/"));
    }

    [Fact]
    [Trait("Needs", "OwnCluster")]
    public async Task UnderGVisor_TheInitContainerKeepsTheAppFromStarting_AndProxyCaptureWorks()
    {
        await using var space = await Space.CreateAsync(Yaml.Allow("{host: web.example.com}") + GVisor.RuntimeClass);

        await space.ApplyAsync(Space.Pod("app", Space.Template(spec: GVisor.Spec)));
        await space.ApplyAsync(Space.Pod("proxied", Space.Template("proxied", spec: GVisor.Spec, annotations: "reinmesh.dev/capture: proxy")));

        await space.ExpectConditionAsync($"agent/{Space.Agent}", "Captured", "False NoNftables Kept from starting");
        Assert.Equal("Pending", await space.GetAsync("pod/app", "{.status.phase}"));
        await space.KubectlAsync("wait", "--for=condition=Ready", "pod/proxied", "--timeout=2m");
        Assert.Equal("allowed", await space.VerdictAsync("proxied", "https://web.example.com/"));
        Assert.Equal("egress_denied", await space.VerdictAsync("proxied", "https://other.example.com/"));
    }
}
