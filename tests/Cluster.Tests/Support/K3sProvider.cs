using Testcontainers.K3s;

namespace Rein.Cluster.Tests.Support;

/// <summary>Current Kubernetes in a container, with the images that tests/run has built loaded into it.</summary>
internal sealed class K3sProvider : Provider
{
    private const string Image = "rancher/k3s:v1.33.4-k3s1";

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("rein-k3s-");
    private K3sContainer _container = null!;

    public override string Kubeconfig => Path.Combine(_folder.FullName, "kubeconfig");

    public override (string Image, string[] Folders) Postgres => ("postgres:17-bookworm", []);

    public override (string Bin, string Conf) CniFolders => ("/var/lib/rancher/k3s/data/cni", "/var/lib/rancher/k3s/agent/etc/cni/net.d");

    public override async Task StartAsync()
    {
        var archive = Path.Combine(_folder.FullName, "images.tar");
        string[] images = [Installation.OperatorImage, Installation.SidecarImage, Installation.WorkloadImage, Installation.ServicesImage];
        images = Installation.ReleasedChart is null ? images : [.. images, .. images[..2].Select(image => image.Replace(":test", ":released"))];
        (await RunningProgram.RunAsync(["docker", "save", "--output", archive, .. images])).Succeeded();

        _container = new K3sBuilder(Image).WithBindMount(archive, "/images.tar").Build();
        await _container.StartAsync();
        await OnNodeAsync("ctr --namespace k8s.io images import /images.tar");
        await File.WriteAllTextAsync(Kubeconfig, await _container.GetKubeconfigAsync());
    }

    public override async Task MapHostsAsync(string ns, string service, IReadOnlyList<string> hosts)
    {
        // CoreDNS imports these keys. With no forwarding beyond the mapped hosts, no test query leaves the cluster.
        var address = await Kubectl.GetAsync(ns, $"service/{service}", "{.spec.clusterIP}");
        await Kubectl.ApplyAsync("kube-system", $$"""
            apiVersion: v1
            kind: ConfigMap
            metadata: {name: coredns-custom}
            data:
              log.override: log
              mocks.server: |
                com:53 test:53 {
                  log
                  hosts {
                    {{address}} {{string.Join(' ', hosts)}}
                  }
                }
            """);
        await Eventually.Holds(() => Kubectl.RunAsync("rollout", "restart", "-n", "kube-system", "deployment/coredns"), everyMs: 1000);
        await Kubectl.RunAsync("rollout", "status", "-n", "kube-system", "deployment/coredns");
    }

    public override Task<string> ReadDnsLogAsync() => Kubectl.RunAsync("logs", "-n", "kube-system", "--selector", "k8s-app=kube-dns", "--tail", "-1");

    /// <summary>The API server is part of the container's main process, so it is cut off rather than killed.</summary>
    public override Task InterruptApiAsync()
    {
        const string Rule = "INPUT -p tcp --dport 6443 -j REJECT --reject-with tcp-reset";
        return OnNodeAsync($"iptables -I {Rule} && sleep 8 && iptables -D {Rule}");
    }

    public override async ValueTask DisposeAsync()
    {
        await _container.DisposeAsync();
        _folder.Delete(recursive: true);
        await base.DisposeAsync();
    }

    public override async Task<string> OnNodeAsync(string script)
    {
        var result = await _container.ExecAsync(["sh", "-ec", script]);
        Assert.True(result.ExitCode == 0, result.Stdout + result.Stderr);
        return result.Stdout.Trim();
    }
}
