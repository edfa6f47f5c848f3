using System.Globalization;
using System.Text.Json.Nodes;
using Rein.Common.Certificates;
using Rein.Common.Hosts;

[assembly: AssemblyFixture(typeof(Rein.Cluster.Tests.Support.Installation))]
[assembly: Xunit.v3.Parallelization(MaxThreads = 4)]

namespace Rein.Cluster.Tests.Support;

/// <summary>One cluster for all the tests, with Rein installed from its chart and a mock behind the outside names.</summary>
public sealed class Installation : IAsyncLifetime
{
    public const string Namespace = "rein-system";
    public const string OperatorImage = "localhost/rein-operator:test";
    public const string SidecarImage = "localhost/rein-sidecar:test";
    public const string WorkloadImage = "localhost/rein-workload:test";
    public const string ServicesImage = "localhost/rein-services:test";

    /// <summary>The flag that makes kubectl select the operator's pods.</summary>
    public const string Operators = "--selector=app.kubernetes.io/name=rein-operator";

    private const string Mocks = "mocks";

    private static readonly string[] Hosts =
    [
        "api.openai.com", "api.anthropic.com", "generativelanguage.googleapis.com", "api.stripe.com", "web.example.com", "pinned.example.com",
        "other.example.com",
    ];

    private static string _folder = null!;

    private static string ValuesFile => Path.Combine(_folder, "values.json");

    private static string Chart => Directory.GetFiles(_folder, "*.tgz").Single();

    /// <summary>Set by <c>tests/run upgrade</c>. The tests then start from the last release's chart and images.</summary>
    internal static string? ReleasedChart => Environment.GetEnvironmentVariable("REIN_TEST_RELEASED_CHART");

    internal static Provider Provider { get; private set; } = null!;

    internal static string Version => typeof(HostName).Assembly.GetName().Version!.ToString(fieldCount: 3);

    internal static int ServerMinor { get; private set; }

    public static void Require() =>
        Assert.SkipWhen(Provider is null, "There is no test cluster. tests/run starts one, builds the images and runs these tests.");

    public async ValueTask InitializeAsync()
    {
        Provider = Environment.GetEnvironmentVariable("REIN_TEST_CLUSTER") switch
        {
            "k3s" => new K3sProvider(),
            "testcluster" => new TestClusterProvider(),
            _ => null!,
        };
        if (Provider is null)
        {
            return;
        }

        await Provider.StartAsync();
        Kubectl.Kubeconfig = Provider.Kubeconfig;
        var version = (string)JsonNode.Parse(await Kubectl.RunAsync("get", "--raw", "/version"))!["gitVersion"]!;
        ServerMinor = int.Parse(version.Split('.')[1], CultureInfo.InvariantCulture);

        _folder = Directory.CreateTempSubdirectory("rein-release-").FullName;
        (await RunningProgram.RunAsync(["helm", "package", "charts/rein", "--destination", _folder])).Succeeded();
        await StartMocksAsync();

        // On a cluster that is used again, earlier tests have patched the CRDs.
        string[] install = ["upgrade", "--install", "--server-side=true", "--force-conflicts"];
        string[] released = ["--set=operator.image.tag=released,sidecar.image.tag=released"];
        await RunHelmAsync("helm", ReleasedChart ?? Chart, ReleasedChart is null ? install : [.. install, .. released]);
        await Kubectl.RunAsync("rollout", "status", "-n", Mocks, "deployment/upstream");
        await SettleAsync();
    }

    public async ValueTask DisposeAsync()
    {
        if (Provider is not null)
        {
            Directory.Delete(_folder, recursive: true);
            await Provider.DisposeAsync();
        }
    }

    /// <summary>Installs or upgrades the release from the packaged chart with the tests' values, and waits as the README does.</summary>
    internal static Task<string> HelmAsync(string helm, params string[] verbAndFlags) => RunHelmAsync(helm, Chart, verbAndFlags);

    internal static async Task RollBackAsync()
    {
        string[] command = ["helm", "--kubeconfig", Kubectl.Kubeconfig, "rollback", "rein", "-n", Namespace, "--wait", "--timeout", "3m"];
        (await RunningProgram.RunAsync(command)).Succeeded();
    }

    /// <summary>The manifest of a Secret named tls, for a mock of a test's own at the outside names.</summary>
    internal static async Task<string> MockCertificateAsync() =>
        $"apiVersion: v1\nkind: Secret\nmetadata: {{name: tls}}\ndata: {await Kubectl.GetAsync(Mocks, "secret/tls", "{.data}")}\n---\n";

    /// <summary>Everything that has reached the mock upstream, as JSON lines.</summary>
    internal static Task<string> UpstreamLogAsync() => Kubectl.RunAsync("logs", "-n", Mocks, "deployment/upstream");

    internal static async Task<(string IPv4, string IPv6)> UpstreamAddressesAsync()
    {
        const string Script = """
            const all = require("os").networkInterfaces().eth0;
            const v6 = all.filter((entry) => entry.family === "IPv6").sort((a, b) => a.scopeid - b.scopeid)[0];
            console.log(all.find((entry) => entry.family === "IPv4").address, v6.address + (v6.scopeid ? "%eth0" : ""));
            """;
        var addresses = (await Kubectl.RunAsync("exec", "-n", Mocks, "deployment/upstream", "--", "node", "-e", Script)).Split(' ');
        return (addresses[0], addresses[1]);
    }

    internal static async Task<List<string>> OperatorPodsAsync()
    {
        var pods = (await Kubectl.GetJsonAsync(Namespace, "pods"))["items"]!.AsArray().Select(pod => pod!["metadata"]!);
        return [.. pods.Select(metadata => (string)metadata["name"]!).Where(name => name.StartsWith("rein-operator", StringComparison.Ordinal))];
    }

    /// <summary>Returns once exactly this many operator pods exist, all ready, and the webhooks answer.</summary>
    internal static async Task ScaleOperatorAsync(int replicas)
    {
        await Kubectl.RunAsync("scale", "-n", Namespace, "deployment/rein-operator", $"--replicas={replicas}");
        await SettleAsync(replicas);
    }

    internal static async Task SettleAsync(int replicas = 1)
    {
        await Kubectl.RunAsync("rollout", "status", "-n", Namespace, "deployment/rein-operator", "--timeout=3m");
        await Kubectl.EventuallyAsync(async () =>
        {
            // A pod that is being deleted adds its time to its line.
            const string Lines = "jsonpath={range .items[*]}{.status.containerStatuses[0].ready}{.metadata.deletionTimestamp};{end}";
            var pods = await Kubectl.RunAsync("get", "pods", "-n", Namespace, Operators, "-o", Lines);
            Assert.Equal(string.Concat(Enumerable.Repeat("true;", replicas)), pods);
        });
        if (replicas > 0)
        {
            var probe = Yaml.Credential("{agents: [], hosts: [a.test], source: {secretKeyRef: {name: none, key: none}}}");
            await Kubectl.EventuallyAsync(async () => (await Kubectl.TryApplyAsync(Mocks, probe, "--dry-run=server")).Succeeded());
        }
    }

    private static async Task<string> RunHelmAsync(string helm, string chart, string[] verbAndFlags)
    {
        string[] release = ["rein", chart, "-n", Namespace, "--create-namespace", "--wait", "--timeout", "3m", "--values", ValuesFile];
        string[] command = [helm, "--kubeconfig", Kubectl.Kubeconfig, verbAndFlags[0], .. release, .. verbAndFlags[1..]];
        return (await RunningProgram.RunAsync(command)).Succeeded();
    }

    private static async Task StartMocksAsync()
    {
        var now = DateTimeOffset.UtcNow;
        using var authority = CertificateFactory.CreateAuthority("Mock upstreams", now, TimeSpan.FromDays(2));
        using var certificate = CertificateFactory.CreateServer(authority, Hosts.Select(HostName.Parse), now, TimeSpan.FromDays(1));
        var keys = new JsonObject { ["tls.crt"] = certificate.ExportCertificatePem(), ["tls.key"] = CertificateFactory.ExportKeyPem(certificate) };

        JsonObject Image(string image) => new() { ["repository"] = image.Split(':')[0], ["tag"] = image.Split(':')[1], ["pullPolicy"] = "Never" };
        var values = new JsonObject
        {
            ["operator"] = new JsonObject { ["image"] = Image(OperatorImage), ["certificateLifetime"] = "20s" },
            ["sidecar"] = new JsonObject { ["image"] = Image(SidecarImage) },
            ["credentials"] = new JsonObject { ["allowedEndpoints"] = new JsonArray("http://issuer.*.svc", "http://issuer.*.svc:81") },
            ["upstreamCABundle"] = authority.ExportCertificatePem(),
        };
        if (ReleasedChart is null)
        {
            var services = values["services"] = new JsonObject { ["secretNamespaces"] = new JsonArray("*") };
            Array.ForEach(["postgres", "mysql", "redis"],
                name => services[name] = new JsonObject { ["image"] = ServicesImage, ["runAsUser"] = 65534 });
            values["sidecar"]!["readOnlyHostPaths"] = new JsonArray(Repository.PathOf("tests"));
        }

        await File.WriteAllTextAsync(ValuesFile, values.ToJsonString());

        await Kubectl.ApplyAsync(Mocks, $$"""
            apiVersion: v1
            kind: Namespace
            metadata: {name: {{Mocks}} }
            ---
            apiVersion: v1
            kind: Secret
            metadata: {name: tls}
            stringData: {{keys.ToJsonString()}}
            ---
            apiVersion: v1
            kind: Service
            metadata: {name: upstream}
            spec:
              selector: {app: upstream}
              ports: [{name: https, port: 443}, {name: http, port: 80}, {name: other, port: 8080}, {name: db, port: 5432}]
            ---
            apiVersion: apps/v1
            kind: Deployment
            metadata: {name: upstream}
            spec:
              selector: {matchLabels: {app: upstream} }
              template:
                metadata: {labels: {app: upstream}, annotations: {certificate: "{{certificate.Thumbprint}}"} }
                spec:
                  volumes: [{name: tls, secret: {secretName: tls} }]
                  containers:
                  - name: upstream
                    image: {{WorkloadImage}}
                    command: [node, upstream.js]
                    volumeMounts: [{name: tls, mountPath: /tls}]
                    readinessProbe: {tcpSocket: {port: 443}, periodSeconds: 1}
            """);
        await Provider.MapHostsAsync(Mocks, "upstream", Hosts);
    }
}
