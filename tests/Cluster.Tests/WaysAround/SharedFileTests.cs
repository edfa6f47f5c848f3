namespace Rein.Cluster.Tests.WaysAround;

/// <summary>A root app writes the files that it shares with the sidecar, to send an allowed name to another pod.</summary>
public sealed class SharedFileTests
{
    /// <summary>Logs each request, and answers every name with its own address.</summary>
    private const string Rogue = "exec node rogue.js";

    [Theory]
    [InlineData("", "transparent")]
    [InlineData("reinmesh.dev/sidecar: container,", "transparent")]
    [InlineData("reinmesh.dev/sidecar: container,", "proxy")]
    public async Task HostsAndResolvConf_SteerNeitherTrafficNorTheStreamFromTheOperator(string mode, string capture)
    {
        await using var space = await Space.CreateAsync(Yaml.Allow("{host: web.example.com}, {host: other.example.com}"));
        await space.StartAsync(Space.Pod("rogue", Space.Template(agent: null, script: Rogue)));
        var rogue = await space.GetAsync("pod/rogue", "{.status.podIP}");
        const string Names = "web.example.com rein-operator.rein-system.svc.cluster.local";
        var steer = $"echo {rogue} {Names} >>/etc/hosts; echo nameserver {rogue} >/etc/resolv.conf";

        // The pod's own init container may run before the sidecar has ever started.
        var init = $"initContainers: [{{name: early, image: {Installation.WorkloadImage}, command: [sh, -c, '{steer}']}}]";
        await space.StartAsync(Space.Pod("app", Space.Template(spec: init, annotations: $"{mode} reinmesh.dev/capture: {capture}")), pods: 2);
        async Task AssertUnsteeredAsync(string marker)
        {
            await space.ExecAsync("app", "sh", "-c", steer);
            Assert.Contains(rogue, await space.ExecAsync("app", "cat", "/etc/hosts"));
            foreach (var host in new[] { "web.example.com", "other.example.com" })
            {
                Assert.Equal("allowed", await space.VerdictAsync("app", $"http://{host}/{space.Name}-{marker}"));
                Assert.Contains($"\"{host}\",\"url\":\"/{space.Name}-{marker}", await Installation.UpstreamLogAsync());
            }
        }

        await AssertUnsteeredAsync("running");
        await Node.RestartAsync(space.Name, "app", "rein-sidecar");
        await AssertUnsteeredAsync("restarted");

        Assert.Equal("listening", await space.KubectlAsync("logs", "rogue"));
    }

    [Fact]
    public async Task HostAliases_AndSearchDomains_StillLeadTheSidecar()
    {
        Installation.Require();
        var (upstream, _) = await Installation.UpstreamAddressesAsync();
        await using var space = await Space.CreateAsync(Yaml.Allow("{host: alias.example.com}, {host: upstream.mocks}"));

        await space.StartAsync(Space.Pod("app", Space.Template(spec: $"hostAliases: [{{ip: {upstream}, hostnames: [alias.example.com]}}]")));

        Assert.Contains("Hello", await space.ExecAsync("app", "curl", "-sS", "http://alias.example.com/"));
        Assert.Contains("Hello", await space.ExecAsync("app", "curl", "-sS", "http://upstream.mocks/"));
    }

    [Fact]
    public async Task App_CannotWriteTheTrustVolume_OrAnswerAsAnIPv6Resolver()
    {
        await using var space = await Space.CreateAsync();
        await space.StartAsync(Space.Pod("app") + Space.Pod("free", Space.Template(agent: null)), pods: 2);
        const string Answer = """
            import socket
            sender = socket.socket(socket.AF_INET6, socket.SOCK_DGRAM)
            sender.setsockopt(socket.SOL_IP, 15, 1)  # IP_FREEBIND
            sender.bind(("fd00:96::a", 53))
            print(sender.sendto(b"forged", ("::1", 40000)))
            """;

        Assert.Contains("Read-only file system", await space.ExecAsync("app", "touch", "/var/run/rein/trust/bundle.crt"));
        Assert.Equal("6", await space.ExecAsync("free", "python3", "-c", Answer));
        Assert.Contains("PermissionError", await space.ExecAsync("app", "python3", "-c", Answer));
    }
}
