using System.Text.Json.Nodes;
using Rein.Operator.Settings;

namespace Rein.Cluster.Tests.WaysAround;

/// <summary>Somebody who can reach the operator sends it what only the API server should.</summary>
public sealed class ForgedReviewTests
{
    [Fact]
    public async Task ReviewOfAPodThatDoesNotExist_RegistersNoAgent()
    {
        await using var space = await Space.CreateAsync();
        var pod = (await space.TryApplyAsync(Space.Pod("app", Space.Template("forged")), "--dry-run=server", "-o", "json")).Succeeded();

        Assert.Contains("\"allowed\":true", await ForgeAsync("guard/annotated", space, JsonNode.Parse(pod)!));

        await space.StartAsync(Space.Pod("real"));
        Assert.Equal(Space.Agent, await space.GetAsync("agents", "{.items[*].metadata.name}"));
    }

    [Fact]
    public async Task ReviewUnderAnotherName_DoesNotTakeTheTrueAuthorsPlace()
    {
        await using var space = await Space.CreateAsync(Yaml.Agent("kept") + Yaml.Agent("plain"));
        const string Hold = """{"metadata": {"finalizers": ["example.com/hold"]}}""";
        await space.KubectlAsync("patch", "agent/kept", "--type=merge", "-p", Hold);
        var agent = await Kubectl.GetJsonAsync(space.Name, "agent/kept");

        // The finalizer leaves time between the true review and the change.
        await space.KubectlAsync("delete", "agent/kept", "agent/plain", "--wait=false", "--as=mallory", "--as-group=system:masters");
        await ForgeAsync("validate", space, null, agent);
        await space.KubectlAsync("patch", "agent/kept", "--type=merge", "-p", """{"metadata": {"finalizers": null}}""");

        await Kubectl.EventuallyAsync(async () =>
        {
            var records = (await space.ReinAsync("audit", "export")).Succeeded().Split('\n').Select(line => JsonNode.Parse(line)!);
            var deletions = records
                .Where(record => $"{record["namespace"]} {record["operation"]}" == $"{space.Name} agent.delete")
                .Select(record => (string?)record["user"]);
            Assert.Equal(["(disputed: innocent, mallory)", "mallory"], deletions.Order(StringComparer.Ordinal));
        });
    }

    [Fact]
    public async Task ReviewOfACredential_DoesNotTellASecretsKeys_AndNoOtherPortTakesReviews()
    {
        await using var space = await Space.CreateAsync("{apiVersion: v1, kind: Secret, metadata: {name: private}, stringData: {merger-plan: x}}");
        var credential = JsonNode.Parse("""
            {"kind": "Credential", "metadata": {"name": "probe"},
             "spec": {"agents": ["a"], "connector": "openai", "source": {"secretKeyRef": {"name": "private", "key": "guess"}}}}
            """)!;

        var answer = await ForgeAsync("validate", space, credential);

        Assert.Contains("has no key", answer);
        Assert.DoesNotContain("merger-plan", answer);
        Assert.EndsWith("404", await ForgeAsync("validate", space, credential, port: OperatorSettings.XdsPort));
    }

    private static async Task<string> ForgeAsync(
        string path, Space space, JsonNode? after, JsonNode? before = null, int port = OperatorSettings.WebhookPort)
    {
        var request = new JsonObject
        {
            ["uid"] = "1",
            ["kind"] = new JsonObject { ["kind"] = (after ?? before)!["kind"]!.DeepClone() },
            ["namespace"] = space.Name,
            ["operation"] = after is null ? "DELETE" : "CREATE",
            ["userInfo"] = new JsonObject { ["username"] = "innocent", ["groups"] = new JsonArray("system:masters") },
            ["object"] = after?.DeepClone(),
            ["oldObject"] = before?.DeepClone(),
        };
        using var forward = await PortForward.ToOperatorAsync(port);
        string[] curl = [Tools.Need("curl"), "-sSk", "--noproxy", "*", "-w", " %{http_code}", "--data-binary", "@-"];
        var body = new JsonObject { ["request"] = request }.ToJsonString();
        return (await RunningProgram.RunAsync([.. curl, $"https://127.0.0.1:{forward.Port}/{path}"], body)).Succeeded();
    }
}
