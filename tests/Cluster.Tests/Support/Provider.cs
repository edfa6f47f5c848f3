namespace Rein.Cluster.Tests.Support;

/// <summary>The little that differs between the clusters that the tests run on.</summary>
internal abstract class Provider : IAsyncDisposable
{
    public abstract string Kubeconfig { get; }

    /// <summary>An image to run PostgreSQL in, and the node's folders that it needs for that.</summary>
    public abstract (string Image, string[] Folders) Postgres { get; }

    /// <summary>The container runtime's CNI folders.</summary>
    public abstract (string Bin, string Conf) CniFolders { get; }

    public abstract Task StartAsync();

    /// <summary>Runs a shell script as root on the node. It must succeed. Gives its output.</summary>
    public abstract Task<string> OnNodeAsync(string script);

    /// <summary>Makes outside names resolve to a Service.</summary>
    public abstract Task MapHostsAsync(string ns, string service, IReadOnlyList<string> hosts);

    /// <summary>Every query that has reached the cluster's resolver.</summary>
    public abstract Task<string> ReadDnsLogAsync();

    /// <summary>Takes the API server away for a moment. Pods keep running.</summary>
    public abstract Task InterruptApiAsync();

    public virtual ValueTask DisposeAsync() => ValueTask.CompletedTask;
}

/// <summary>The cluster in tests/cluster, which tests/run has started.</summary>
internal sealed class TestClusterProvider : Provider
{
    public override string Kubeconfig { get; } = Environment.GetEnvironmentVariable("KUBECONFIG")!;

    /// <summary>Nothing can be pulled, but the host has the server, and runs the same Debian as the image.</summary>
    public override (string Image, string[] Folders) Postgres =>
        (Installation.WorkloadImage, ["/usr/lib/postgresql", "/usr/lib/x86_64-linux-gnu", "/usr/share/postgresql", "/usr/share/zoneinfo"]);

    public override (string Bin, string Conf) CniFolders => ("/opt/cni/bin", "/etc/cni/net.d");

    public static string[] Command(params string[] arguments) => [Repository.PathOf("tests/cluster/testcluster"), .. arguments];

    public override Task StartAsync() => Task.CompletedTask;

    public override Task<string> OnNodeAsync(string script) => RunAsync("node", "sh", "-ec", script);

    public override Task MapHostsAsync(string ns, string service, IReadOnlyList<string> hosts) =>
        Kubectl.RunAsync("annotate", "--overwrite", "-n", ns, "service", service, $"testcluster/hosts={string.Join(' ', hosts)}");

    public override Task<string> ReadDnsLogAsync() => File.ReadAllTextAsync(Path.Combine(Path.GetDirectoryName(Kubeconfig)!, "log/dnsmasq.log"));

    public override Task InterruptApiAsync() => RunAsync("crash-api");

    private static async Task<string> RunAsync(params string[] arguments) => (await RunningProgram.RunAsync(Command(arguments))).Succeeded();
}
