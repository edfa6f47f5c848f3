using System.Text.Json.Nodes;

namespace Rein.Cluster.Tests.Support;

/// <summary>A namespace of one test's own.</summary>
internal sealed class Space : IAsyncDisposable
{
    public const string Agent = "billing-agent";

    /// <summary>Idles as root, and exits on SIGTERM.</summary>
    private const string Idle = "trap exit TERM; sleep infinity & wait";

    private Space()
    {
    }

    public string Name { get; } = $"test-{Guid.NewGuid().ToString()[..8]}";

    public static async Task<Space> CreateAsync(string manifests = "", bool governed = false)
    {
        Installation.Require();
        var space = new Space();
        var labels = $"{{test: {space.Name}, reinmesh.dev/governed: '{(governed ? "true" : "false")}'}}";
        await space.ApplyAsync($"apiVersion: v1\nkind: Namespace\nmetadata: {{name: {space.Name}, labels: {labels}}}\n---\n{manifests}");
        await Kubectl.EventuallyAsync(() => space.KubectlAsync("get", "serviceaccount/default"));
        return space;
    }

    /// <summary>A pod template in flow style.</summary>
    public static string Template(string? agent = Agent, string script = Idle, string spec = "", string annotations = "", int grace = 1)
    {
        var command = new JsonArray("sh", "-c", script).ToJsonString();
        var metadata = $"labels: {{app: app}}, annotations: {{{(agent is null ? "" : $"reinmesh.dev/agent: {agent},")} {annotations}}}";
        var container = $"{{name: app, image: {Installation.WorkloadImage}, command: {command}}}";
        return $"{{metadata: {{{metadata}}}, spec: {{terminationGracePeriodSeconds: {grace}, containers: [{container}], {spec}}}}}";
    }

    /// <summary>The same, meeting the restricted Pod Security profile.</summary>
    public static string RestrictedTemplate(string script = Idle, string spec = "", string annotations = "")
    {
        const string Container = "securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}";
        const string Pod = "securityContext: {runAsNonRoot: true, runAsUser: 1000, seccompProfile: {type: RuntimeDefault}}";
        return Template(Agent, script, $"{Pod}, {spec}", annotations).Replace("{name: app, ", $"{{name: app, {Container}, ");
    }

    public static string Pod(string name, string? template = null) =>
        "# pod\n{apiVersion: v1, kind: Pod, " + (template ?? Template())[1..].Replace("metadata: {", $"metadata: {{name: {name}, ") + "\n---\n";

    public static string Deployment(int replicas, string? template = null) =>
        $"apiVersion: apps/v1\nkind: Deployment\nmetadata: {{name: app}}\n"
        + $"spec: {{replicas: {replicas}, selector: {{matchLabels: {{app: app}}}}, template: {template ?? Template()}}}\n---\n";

    public Task<string> EnforcePodSecurityAsync(string profile) =>
        Kubectl.RunAsync("label", "--overwrite", "namespace", Name, $"pod-security.kubernetes.io/enforce={profile}");

    public Task<Outcome> ReinAsync(params string[] arguments) => Person.Administrator.ReinAsync([.. arguments, "-n", Name]);

    /// <summary>The name of an Approval, once one is pending.</summary>
    public async Task<string> PendingApprovalAsync()
    {
        var id = "";
        await Kubectl.EventuallyAsync(async () =>
            Assert.NotEmpty(id = await GetAsync("approvals", "{.items[?(@.status.state==\"Pending\")].metadata.name}")));
        return id;
    }

    public Task ApplyAsync(string yaml) => Kubectl.ApplyAsync(Name, yaml);

    public Task<Outcome> TryApplyAsync(string yaml, params string[] flags) => Kubectl.TryApplyAsync(Name, yaml, flags);

    public Task<string> KubectlAsync(params string[] arguments) => Kubectl.RunAsync(["-n", Name, .. arguments]);

    public Task<string> GetAsync(string what, string jsonPath) => Kubectl.GetAsync(Name, what, jsonPath);

    /// <summary>Applies manifests that have pods in them, and gives the names of all the pods once they are ready.</summary>
    public async Task<string[]> StartAsync(string yaml, int pods = 1)
    {
        await ApplyAsync(yaml);
        await Kubectl.EventuallyAsync(async () => Assert.Equal(pods, (await PodsAsync()).Length));
        await KubectlAsync("wait", "--for=condition=Ready", "pods", "--all", "--timeout=2m");
        return await PodsAsync();
    }

    public async Task<string[]> PodsAsync() =>
        (await GetAsync("pods", "{.items[*].metadata.name}")).Split(' ', StringSplitOptions.RemoveEmptyEntries);

    public async Task WaitEnforcedAsync(string what = $"agent/{Agent}")
    {
        var waited = await Kubectl.TryAsync("wait", "-n", Name, "--for=condition=Enforced", what, "--timeout=90s");
        if (waited.ExitCode != 0)
        {
            Assert.Fail($"{waited.Text}Its condition is: {await ConditionAsync(what, "Enforced")}");
        }
    }

    /// <summary>A condition as "status reason message".</summary>
    public Task<string> ConditionAsync(string what, string type)
    {
        var condition = $".status.conditions[?(@.type==\"{type}\")]";
        return GetAsync(what, $"{{{condition}.status}} {{{condition}.reason}} {{{condition}.message}}");
    }

    public Task ExpectConditionAsync(string what, string type, string start) =>
        Kubectl.EventuallyAsync(async () => Assert.StartsWith(start, await ConditionAsync(what, type)));

    public Task ExpectEventAsync(string text) => Kubectl.EventuallyAsync(async () => Assert.Contains(text, await KubectlAsync("get", "events")));

    public RunningProgram Exec(string pod, params string[] command) => new(Kubectl.Command(["exec", "-n", Name, pod, "-c", "app", "--", .. command]));

    /// <summary>All the output of a command in the app container, whatever its exit code.</summary>
    public async Task<string> ExecAsync(string pod, params string[] command)
    {
        using var program = Exec(pod, command);
        return (await program.ExitAsync()).Text.Trim();
    }

    /// <summary>The reason header that curl gets in a pod, or "allowed", or curl's own error.</summary>
    public async Task<string> VerdictAsync(string pod, string url, params string[] flags)
    {
        string[] curl = ["curl", "-sS", "-g", "-m", "20", "-o", "/dev/null", "-w", "%header{x-rein-verdict} %header{x-rein-reason}"];
        return (await ExecAsync(pod, [.. curl, .. flags, url])).Replace("denied ", "");
    }

    public async Task AssertNoRestartsAsync() =>
        Assert.Matches("^[0 ]+$", await GetAsync("pods", "{.items[*].status.containerStatuses[*].restartCount}"));

    public async ValueTask DisposeAsync()
    {
        await Kubectl.TryAsync("delete", "clusterpolicy", Name, "--ignore-not-found");
        await Kubectl.TryAsync("delete", "-n", Name, "deployments,jobs,pods", "--all", "--grace-period=1", "--wait=false");
        await Kubectl.TryAsync("delete", "namespace", Name, "--wait=false");
    }
}
