namespace Rein.Cluster.Tests.WaysAround;

/// <summary>Ways to start a process in a pod that is running.</summary>
public sealed class ExecTests
{
    [Fact]
    public async Task ExecAndAttach_IntoReinsContainers_AreRefused()
    {
        await using var space = await Space.CreateAsync();
        await space.StartAsync(Space.Pod("app"));
        var operatorPod = (await Installation.OperatorPodsAsync())[0];
        string[][] ways =
        [
            ["exec", "-n", space.Name, "app", "-c", "rein-sidecar", "--", "/app/rein-sidecar", "wait"],
            ["attach", "-n", space.Name, "app", "-c", "rein-sidecar"],
            ["exec", "-n", space.Name, "app", "-c", "rein-init", "--", "/app/rein-sidecar", "wait"],
            ["exec", "-n", Installation.Namespace, operatorPod, "--", "dotnet", "--info"],
        ];

        foreach (var way in ways)
        {
            Assert.Contains("into Rein's own containers is refused", (await Kubectl.TryAsync(way)).Failed());
        }

        Assert.Equal("0", await space.ExecAsync("app", "id", "-u"));
    }

    [Fact]
    public async Task SidecarsImage_HasNoProgramButReinsOwn()
    {
        await using var space = await Space.CreateAsync();
        await space.StartAsync(Space.Pod("app"));
        var id = ((string)(await Node.StatusAsync(space.Name, "app", "rein-sidecar"))["containerID"]!).Split("://")[1];

        var programs = await Installation.Provider.OnNodeAsync($$"""
            cd /proc/$(ctr --namespace k8s.io tasks list | awk '$1 == "{{id}}" { print $2 }')/root
            find . -xdev -type f -perm -100 ! -name '*.so' ! -name '*.so.*' | sort
            """);

        Assert.Equal("./app/rein-cni\n./app/rein-nft/nft\n./app/rein-sidecar", programs);
    }

    [Fact]
    public async Task EphemeralContainer_IsGovernedLikeAnyOther_OrRefused()
    {
        await using var space = await Space.CreateAsync(Yaml.Allow("{host: web.example.com}"));
        await space.StartAsync(Space.Pod("app"));
        await space.ApplyAsync(Space.Pod("waiting", Space.Template(spec: "nodeSelector: {pool: absent}")));
        Task<Outcome> DebugAsync(string pod, params string[] flags) =>
            Kubectl.TryAsync(["debug", "-n", space.Name, pod, $"--image={Installation.WorkloadImage}", .. flags]);

        Assert.Contains("would expose the sidecar's memory", (await DebugAsync("app", "--profile=baseline", "--target=rein-sidecar")).Failed());
        Assert.Contains("could remove the capture rules", (await DebugAsync("app", "--profile=sysadmin")).Failed());
        Assert.Contains("NET_ADMIN could be used", (await DebugAsync("app", "--profile=netadmin")).Failed());
        Assert.Contains("cannot be added until rein-init is ready", (await DebugAsync("waiting", "--profile=baseline")).Failed());

        const string Calls = "curl -sS https://web.example.com/; curl -sS https://other.example.com/";
        (await DebugAsync("app", "--profile=baseline", "--container=look", "--", "sh", "-c", Calls)).Succeeded();
        await Kubectl.EventuallyAsync(async () => Assert.Matches("(?s)Hello.*egress_denied", await space.KubectlAsync("logs", "app", "-c", "look")));
    }
}
