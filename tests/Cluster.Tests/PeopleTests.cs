using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Rein.Cluster.Tests;

/// <summary>The CLI and the admin API under real RBAC.</summary>
public sealed class PeopleTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("rein-people-");

    public void Dispose() => _folder.Delete(recursive: true);

    [Fact]
    public async Task Block_IsProven_OrNamesThePodsThatDidNotAnswer_WhichDoctorFindsToo()
    {
        await using var space = await Space.CreateAsync(Yaml.Allow("{connector: stripe}"));
        await space.StartAsync(Space.Pod("app") + Space.Pod("bare", Space.Template(agent: null)), pods: 2);

        Assert.Matches(
            @"blocked in namespace \S+: enforced on 1 of 1 pods in \d+ ms", (await space.ReinAsync("block", "--connector", "stripe")).Succeeded());
        Assert.Equal("connector_blocked", await space.VerdictAsync("app", "https://api.stripe.com/"));
        (await space.ReinAsync("unblock", "--connector", "stripe")).Succeeded();
        Assert.Equal("test", await space.GetAsync("policies", "{.items[*].metadata.name}"));
        Assert.Contains("enforced on 1 of 1 pods", (await space.ReinAsync("block", Space.Agent)).Succeeded());
        Assert.Equal("agent_blocked", await space.VerdictAsync("app", "https://api.stripe.com/"));

        await SlipInAsync(space, "bare");

        Assert.Matches(
            "(?s)enforced on only 1 of 2 pods.*No sidecar in bare", (await space.ReinAsync("block", "--all", "--timeout", "2s")).Failed());
        Assert.Matches(
            $"(?s)ok +operator.*fail +pods +{space.Name}/bare is annotated.*ok +admin API.*ok +ledger", (await space.ReinAsync("doctor")).Failed());
    }

    [Fact]
    public async Task AdminApi_GivesEachUserTheirOwnRights_AndRecordsTheirName()
    {
        await using var space = await Space.CreateAsync(Yaml.Agent("mine"));
        await using var other = await Space.CreateAsync(Yaml.Agent("theirs"));
        var viewer = await Person.CreateAsync(space, "viewer", "rein-viewer", _folder.FullName);
        var admin = await Person.CreateAsync(space, "admin", "rein-admin", _folder.FullName);
        using var forward = await PortForward.ToOperatorAsync(Operator.Settings.OperatorSettings.AdminPort);
        async Task<string> CurlAsync(string token, string route, params string[] flags)
        {
            string[] curl = [Tools.Need("curl"), "-sSk", "--noproxy", "*", "-w", " %{http_code}", "-H", $"Authorization: Bearer {token}"];
            return (await RunningProgram.RunAsync([.. curl, .. flags, $"https://127.0.0.1:{forward.Port}/api/v1/{route}"])).Succeeded();
        }

        Assert.Matches("\"mine\".* 200$", await CurlAsync(viewer.Token, $"agents?namespace={space.Name}"));
        Assert.Contains($"\"namespaces\":[\"{space.Name}\"]", await CurlAsync(viewer.Token, "session"));
        Assert.EndsWith(" 401", await CurlAsync("nobody", "session"));
        Assert.EndsWith(" 401", await CurlAsync($"rein-login_{space.Name}_guessed", "session"));
        Assert.EndsWith(" 403", await CurlAsync(viewer.Token, $"agents/mine?namespace={space.Name}", "-X", "PUT", "-d", """{"status":"blocked"}"""));
        string[] routes = ["agents", "agents/theirs", "approvals", "events", "events/export", "usage", "policies/test", "audit/records"];
        foreach (var route in routes)
        {
            Assert.EndsWith(" 403", await CurlAsync(admin.Token, $"{route}?namespace={other.Name}"));
        }

        Assert.Contains("in all namespaces", (await viewer.ReinAsync("agents", "-A")).Failed());

        using var dashboard = new RunningProgram(admin.Rein("dashboard"));
        await dashboard.WaitForAsync("http://");
        using var page = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(dashboard.Output.Trim()) };
        var blocked = await page.PutAsync($"api/v1/agents/mine?namespace={space.Name}", new StringContent("""{"status":"blocked"}"""));
        Assert.Equal(HttpStatusCode.OK, blocked.StatusCode);
        await Kubectl.EventuallyAsync(async () =>
        {
            var latest = (await page.GetFromJsonAsync<JsonNode>($"api/v1/events?namespace={space.Name}"))!["items"]!.AsArray();
            Assert.Contains($"agent.block system:serviceaccount:{space.Name}:admin", latest.Select(item => $"{item!["operation"]} {item["user"]}"));
        });

        Assert.StartsWith("OK: records", (await Person.Administrator.ReinAsync("audit", "verify", "-n", space.Name)).Succeeded());
    }

    [Fact]
    public async Task AdminPort_IsOpenThroughTheApiServer_OnlyToThoseWhoHaveLoggedIn()
    {
        await using var space = await Space.CreateAsync(Yaml.Agent("mine"));
        var viewer = await Person.CreateAsync(space, "viewer", "rein-viewer", _folder.FullName);
        var stranger = await Person.CreateAsync(space, "stranger", "view", _folder.FullName);
        string[] reach = ["get", "--raw", $"/api/v1/namespaces/{Installation.Namespace}/services/https:rein-operator:admin/proxy/health"];
        Assert.Contains("Forbidden", (await viewer.KubectlAsync(reach)).Failed());

        Assert.Contains("mine", (await viewer.ReinAsync("agents")).Succeeded());
        Assert.Contains("Cannot log in", (await stranger.ReinAsync("agents")).Failed());

        (await viewer.KubectlAsync(reach)).Succeeded();
        Assert.Contains("Forbidden", (await stranger.KubectlAsync(reach)).Failed());
        await space.KubectlAsync("delete", "logins", "--all");
        await Kubectl.EventuallyAsync(async () => Assert.Contains("Forbidden", (await viewer.KubectlAsync(reach)).Failed()));
    }

    /// <summary>As the kubeconfigs of EKS, GKE and AKS are. kubectl shows that the file is a good one.</summary>
    [Theory]
    [InlineData("client.authentication.k8s.io/v1", "/bin/sh")]
    [InlineData("client.authentication.k8s.io/v1beta1", "./bin/sh")]
    public async Task KubeconfigWithAnExecPlugin_Works(string apiVersion, string command)
    {
        await using var space = await Space.CreateAsync(Yaml.Agent("mine"));
        var token = (await Person.CreateAsync(space, "admin", "rein-admin", _folder.FullName)).Token;
        var path = Path.Combine(_folder.FullName, "admin");
        File.CreateSymbolicLink(Path.Combine(_folder.CreateSubdirectory("bin").FullName, "sh"), "/bin/sh");
        var config = JsonNode.Parse(await File.ReadAllTextAsync(path))!;
        var script = $$$"""printf '{"apiVersion": "{{{apiVersion}}}", "kind": "ExecCredential", "status": {"token": "%s"}}' "$TOKEN" """;
        var plugin = new JsonObject
        {
            ["apiVersion"] = apiVersion,
            ["command"] = command,
            ["args"] = new JsonArray("-c", $"echo 'Using a cached login.' >&2; {script}"),
            ["env"] = new JsonArray(new JsonObject { ["name"] = "TOKEN", ["value"] = token }),
            ["interactiveMode"] = "Never",
        };
        config["users"]![0]!["user"] = new JsonObject { ["exec"] = plugin };
        await File.WriteAllTextAsync(path, config.ToJsonString());
        var person = new Person(path);

        (await person.KubectlAsync("get", "agent/mine")).Succeeded();
        Assert.Contains("enforced on 0 of 0 pods", (await person.ReinAsync("block", "mine")).Succeeded());
        Assert.Matches("mine +blocked", (await person.ReinAsync("agents")).Succeeded());
    }

    /// <summary>An annotation that is added to a running pod brings no sidecar.</summary>
    private static Task<string> SlipInAsync(Space space, string pod) =>
        space.KubectlAsync("annotate", "pod", pod, $"reinmesh.dev/agent={Space.Agent}");
}
