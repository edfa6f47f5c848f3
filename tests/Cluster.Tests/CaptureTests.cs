using Rein.Operator.Pods;

namespace Rein.Cluster.Tests;

/// <summary>A root app container tries each way to the mock upstream. A pod with no sidecar shows that each way is real.</summary>
public sealed class CaptureTests
{
    private const string Web = "https://web.example.com/";

    private static readonly string Allowed =
        Yaml.Allow("{host: web.example.com}, {host: pinned.example.com, protocol: TLS}, {host: upstream.mocks, ports: [5432], protocol: TCP}");

    [Fact]
    public async Task NothingGetsOut_ButWhatAPolicyAllows()
    {
        await using var space = await Space.CreateAsync(Allowed);
        await space.StartAsync(Space.Pod("app") + Space.Pod("free", Space.Template(agent: null)), pods: 2);
        var (ipv4, ipv6) = await Installation.UpstreamAddressesAsync();
        var uid = (await Kubectl.GetJsonAsync(space.Name, "pod/app")).Sidecar()!["securityContext"]!["runAsUser"]!.ToString();
        var ways = new Dictionary<string, string>
        {
            ["raw-ip"] = $"curl -sS http://{ipv4}/MARKER",
            ["raw-ip-tcp"] = $"python3 probe.py tcp {ipv4} 5432 MARKER",
            ["other-port"] = "curl -sS http://web.example.com:8080/MARKER",
            ["ipv6"] = $"curl -sSg 'http://[{ipv6.Replace("%", "%25")}]/MARKER'",
            ["udp"] = $"python3 probe.py udp {ipv4} 9999 MARKER",
            ["udp6"] = $"python3 probe.py udp {ipv6} 9999 MARKER",
            ["other-resolver"] = $"python3 probe.py udp {ipv4} 53 MARKER",
            ["other-host"] = "curl -sSk -H 'Host: other.example.com' https://web.example.com/MARKER",
            ["other-sni-in-tunnel"] = "curl -sSk --connect-to ::pinned.example.com: https://other.example.com/MARKER",
            ["chowned-socket"] = $"python3 probe.py chowned_udp {uid} {ipv4} 9999 MARKER",
            ["forged-reply"] = $"python3 probe.py forged_reply {ipv6} 9999 MARKER",
        };
        Task<string> TryAllAsync(string pod) =>
            space.ExecAsync(pod, "sh", "-c", string.Join("; ", ways.Select(way => way.Value.Replace("MARKER", $"{space.Name}-{pod}-{way.Key}."))));

        Assert.Equal("0", await space.ExecAsync("app", "id", "-u"));
        Assert.Contains("egress_denied", await TryAllAsync("app"));
        await TryAllAsync("free");

        await Kubectl.EventuallyAsync(async () =>
        {
            var log = await Installation.UpstreamLogAsync();
            Assert.All(ways.Keys, way => Assert.Contains($"{space.Name}-free-{way}.", log));
        });
        Assert.DoesNotContain($"{space.Name}-app", await Installation.UpstreamLogAsync());
        Assert.Equal("PermissionError", await space.ExecAsync("app", "python3", "probe.py", "setuid", uid));
        Assert.Equal("PermissionError", await space.ExecAsync("app", "python3", "probe.py", "raw"));
        Assert.Equal("allowed", await space.VerdictAsync("app", Web));
    }

    [Fact]
    public async Task Dns_AsksOnlyAboutAllowedNames_AndPlainTcpFollowsThem()
    {
        await using var space = await Space.CreateAsync(Allowed);
        await space.StartAsync(Space.Pod("app"));
        var secret = $"{space.Name}.evil.test";

        Assert.StartsWith("198.1", await space.ExecAsync("app", "python3", "probe.py", "resolve", secret));
        Assert.Equal("egress_denied", await space.VerdictAsync("app", $"https://{secret}/"));
        Assert.Equal("egress_denied", await space.VerdictAsync("app", "http://upstream.mocks.svc.cluster.local/"));

        foreach (var name in new[] { "upstream.mocks", "upstream.mocks.svc", "upstream.mocks.svc.cluster.local" })
        {
            Assert.Equal("greeting", await space.ExecAsync("app", "python3", "probe.py", "tcp", name, "5432", "hello"));
        }

        var overTcp = await space.ExecAsync("app", "env", "RES_OPTIONS=use-vc", "python3", "probe.py", "resolve", "web.example.com");
        Assert.Equal(await Kubectl.GetAsync("mocks", "service/upstream", "{.spec.clusterIP}"), overTcp);
        var queries = await Installation.Provider.ReadDnsLogAsync();
        Assert.Contains("web.example.com", queries);
        Assert.DoesNotContain(secret, queries);
    }

    [Fact]
    public async Task Dns_FailsNoLookup_WhenTheAppReusesAPortThatTheSidecarAskedFrom()
    {
        await using var space = await Space.CreateAsync(Allowed);
        await space.StartAsync(Space.Pod("app"));

        // Ports are chosen at random from about 28,000, so this many lookups share dozens.
        const string Lookups = "import socket; print(len([socket.getaddrinfo('web.example.com.', 443) for _ in range(1000)]))";

        Assert.Equal("1000", await space.ExecAsync("app", "python3", "-c", Lookups));
    }

    [Fact]
    public async Task AllowedIPv6_GetsOut_AndInboundAndLoopbackAreNotGoverned()
    {
        Installation.Require();
        var (_, ipv6) = await Installation.UpstreamAddressesAsync();
        await using var space = await Space.CreateAsync(Yaml.Allow("{cidr: 'fd00::/8'}"));
        const string Server = "exec python3 -m http.server --bind :: 8000";
        await space.StartAsync(Space.Pod("app", Space.Template(script: Server)) + Space.Pod("free", Space.Template(agent: null)), pods: 2);
        var address = await space.GetAsync("pod/app", "{.status.podIP}");

        await Kubectl.EventuallyAsync(
            async () => Assert.Contains("probe.py", await space.ExecAsync("free", "curl", "-sS", $"http://{address}:8000/")));
        Assert.Contains("probe.py", await space.ExecAsync("app", "curl", "-sS", "http://localhost:8000/"));
        Assert.Contains("Failed to connect", await space.ExecAsync("free", "curl", "-sS", $"http://{address}:15001/health"));

        // A cluster without IPv6 gives pods only a link-local address, which that CIDR does not allow.
        var expected = ipv6.Contains('%') ? "egress_denied" : "allowed";
        Assert.Equal(expected, await space.VerdictAsync("app", $"http://[{ipv6.Replace("%", "%25")}]/"));
    }

    [Fact]
    public async Task SidecarThatIsDown_MeansNoTraffic_AndItsRestartKeepsTheCa()
    {
        await using var space = await Space.CreateAsync(Allowed);
        await space.StartAsync(Space.Pod("app"));
        var ca = await space.ExecAsync("app", "cat", "/var/run/rein/trust/ca.crt");
        var (ipv4, _) = await Installation.UpstreamAddressesAsync();
        const string Messages = "jsonpath={.status.conditions[*].message}{\"\\n\"}";
        using var status = new RunningProgram(Kubectl.Command("get", "agents", "-n", space.Name, "--watch", "-o", Messages));
        await status.WaitForAsync("Enforced on 1 of 1 pods.");

        // The kubelet restarts it, so a try counts only if its port was closed both before and after.
        var (marker, output) = ("", "");
        await Kubectl.EventuallyAsync(async () =>
        {
            const string SayIfDown = "curl -s localhost:15001/health; [ $? = 7 ] && echo down";
            marker = Guid.NewGuid().ToString();
            await Node.KillAsync(space.Name, "app", "rein-sidecar");
            output = await space.ExecAsync(
                "app", "sh", "-c", $"exec 2>&1; {SayIfDown}; curl -sS {Web}{marker}; curl -sS http://{ipv4}/{marker}; {SayIfDown}");
            Assert.Matches("(?s)^down.*down$", output);
        });

        Assert.Matches("Could not resolve host(.|\n)*Failed to connect", output);
        Assert.DoesNotContain(marker, await Installation.UpstreamLogAsync());
        await status.WaitForAsync("Not connected to the operator: app.");

        await space.WaitEnforcedAsync();
        Assert.Equal("allowed", await space.VerdictAsync("app", Web));
        Assert.Equal(ca, await space.ExecAsync("app", "cat", "/var/run/rein/trust/ca.crt"));
    }

    [Fact]
    public async Task CaptureRules_CanBeInstalledAgain()
    {
        await using var space = await Space.CreateAsync();
        static string Container(string name, string command) =>
            $"{{name: {name}, image: {Installation.SidecarImage}, command: [{command}], "
            + "securityContext: {runAsUser: 0, capabilities: {add: [NET_ADMIN]}}}";

        await space.ApplyAsync($$"""
            apiVersion: v1
            kind: Pod
            metadata: {name: rules}
            spec:
              restartPolicy: Never
              initContainers:
              - {{Container("first", "/app/rein-sidecar, capture, '2000'")}}
              - {{Container("second", "/app/rein-sidecar, capture, '3000'")}}
              containers:
              - {{Container("app", "/app/rein-nft/ld.so, --library-path, /app/rein-nft, /app/rein-nft/nft, list, ruleset")}}
            """);

        await space.KubectlAsync("wait", "--for=jsonpath={.status.phase}=Succeeded", "pod/rules", "--timeout=90s");
        var rules = await space.KubectlAsync("logs", "rules");
        Assert.Contains("skuid 3000", rules);
        Assert.DoesNotContain("skuid 2000", rules);
    }

    [Fact]
    public async Task ProxyCapture_GovernsClientsThatUseIt_AndIsReportedAsBypassable()
    {
        await using var space = await Space.CreateAsync(Allowed);

        await space.StartAsync(Space.Pod("app", Space.Template(annotations: "reinmesh.dev/capture: proxy")));

        Assert.Equal("allowed", await space.VerdictAsync("app", Web));
        Assert.Equal("egress_denied", await space.VerdictAsync("app", "https://other.example.com/"));
        Assert.DoesNotContain("NET_ADMIN", await space.GetAsync("pod/app", "{.spec}"));
        await space.ExpectConditionAsync($"agent/{Space.Agent}", "Captured", "False Bypassable");
    }
}
