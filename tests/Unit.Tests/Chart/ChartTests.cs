using System.Text.Json;
using Rein.Operator.Admin.Access;
using Rein.Operator.Api;
using Rein.Operator.Notifications;
using Rein.Operator.Pods;
using Rein.Operator.Settings;
using static Rein.Unit.Tests.Chart.Helm;

namespace Rein.Unit.Tests.Chart;

public sealed class ChartTests
{
    [Theory]
    [InlineData("helm")]
    [InlineData("helm3")]
    public async Task Chart_PassesLint_AndRendersTheSameEveryTime(string helm)
    {
        (await RunningProgram.RunAsync([Tools.Need(helm), "lint", "--strict", "charts/rein"])).Succeeded();

        var rendered = (await TemplateAsync(helm)).Succeeded();

        Assert.Equal(rendered, (await TemplateAsync(helm)).Succeeded());
        Assert.DoesNotContain("caBundle:", rendered);
    }

    [Theory]
    [InlineData("1.33.0", "Fail", true)]
    [InlineData("v1.29.4-eks-036c24b", "Fail", true)]
    [InlineData("1.27.0", "Ignore", false)]
    public async Task AnnotatedPods_FailClosed_OnlyWhereTheWebhookCanBeNarrowedToThem(string version, string policy, bool narrowed)
    {
        var webhooks = (await RenderAsync("--kube-version", version))
            .SelectMany(manifest => manifest.Items("webhooks"))
            .ToDictionary(hook => hook.Name()!);
        string? PolicyOf(string name) => (string?)webhooks[$"{name}.reinmesh.dev"]["failurePolicy"];

        foreach (var verb in new[] { "inject", "guard" })
        {
            Assert.Equal((policy, "Fail"), (PolicyOf($"annotated.{verb}"), PolicyOf($"governed.{verb}")));
            Assert.Equal(narrowed, webhooks[$"annotated.{verb}.reinmesh.dev"]["matchConditions"] is not null);
            Assert.Contains("""["kube-system","rein-system"]""", webhooks[$"governed.{verb}.reinmesh.dev"]["namespaceSelector"]!.ToJsonString());
        }

        Assert.Equal(("Ignore", "Fail"), (PolicyOf("policies.validate"), PolicyOf("credentials.validate")));
    }

    [Fact]
    public async Task Values_ReachTheOperatorsSettings()
    {
        var manifests = await RenderAsync("--set", "sidecar.mode=container,sidecar.image.repository=r/s,sidecar.image.tag=7,registerAgents=false");

        var json = (string)manifests.Single(manifest => (string?)manifest["kind"] == "ConfigMap")["data"]!["settings.json"]!;
        var settings = JsonSerializer.Deserialize<OperatorSettings>(json, ResourceJson.Options)!;

        Assert.Equal(("container", "r/s:7", false), (settings.Sidecar.Mode, settings.Sidecar.Image, settings.RegisterAgents));
        Assert.Contains("https://sts.*.amazonaws.com", settings.CredentialEndpoints);
    }

    [Theory]
    [InlineData("sidecar.mdoe=native", "mdoe")]
    [InlineData("sidecar.mode=fast", "mode")]
    [InlineData("upstreamCABundle=/path/to/ca.pem", "upstreamCABundle")]
    [InlineData("credentials.allowedEndpoints={vault.test}", "allowedEndpoints")]
    [InlineData("operator.certificateLifetime=soon", "certificateLifetime")]
    [InlineData("operator.image.digest=latest", "digest")]
    [InlineData("operator.ports.health=9443", "operator.ports")]
    [InlineData("sidecar.readOnlyHostPaths={/}", "readOnlyHostPaths")]
    [InlineData("sidecar.readOnlyHostPaths={/mnt/../etc}", "readOnlyHostPaths")]
    [InlineData("ledger.postgres.ca.secretName=a,ledger.postgres.ca.configMapName=b", "ledger.postgres.ca")]
    public async Task BadValue_IsRefusedByName(string setting, string name) =>
        Assert.Contains(name, (await TemplateAsync("helm", "--set", setting)).Failed());

    [Fact]
    public async Task SeveralReplicas_NeedPostgres()
    {
        Assert.Contains("replicas cannot share a SQLite ledger", (await TemplateAsync("helm", "--set", "operator.replicas=2")).Failed());

        var manifests = await RenderAsync("--set", "operator.replicas=2,ledger.postgres.secretName=db,metrics.serviceMonitor.enabled=true");

        var kinds = manifests.Select(manifest => (string?)manifest["kind"]).ToList();
        Assert.Contains("ServiceMonitor", kinds);
        Assert.DoesNotContain("PersistentVolumeClaim", kinds);
        var container = manifests[kinds.IndexOf("Deployment")]["spec"]!["template"]!["spec"].Named("containers", "operator");
        Assert.Equal("db", (string?)container.Named("env", "REIN_POSTGRES")!["valueFrom"]!["secretKeyRef"]!["name"]);
    }

    [Fact]
    public async Task Operator_HasNoWildcardRights()
    {
        var rules = (await RenderAsync())
            .Where(manifest => (string?)manifest["kind"] is "Role" or "ClusterRole")
            .SelectMany(role => role.Items("rules"));

        Assert.NotEmpty(rules);
        Assert.All(rules, rule => Assert.DoesNotContain("*", rule.ToJsonString()));
    }

    [Fact]
    public async Task Operator_CanChangeNoSecretOutsideItsNamespace_AndActAsNoServiceAccount()
    {
        var roles = (await RenderAsync()).Where(manifest => (string?)manifest["kind"] == "ClusterRole");
        var rules = roles.SelectMany(role => role.Items("rules")).ToList();

        var secretVerbs = rules.Where(rule => rule.Texts("resources").Contains("secrets")).SelectMany(rule => rule.Texts("verbs"));
        Assert.Equal(["get", "list", "watch"], secretVerbs);
        Assert.DoesNotContain("serviceaccounts/token", rules.SelectMany(rule => rule.Texts("resources")));
    }

    [Fact]
    public async Task NamesOfPeople_AreStampedFailClosed_AndNobodyMayImpersonate()
    {
        var manifests = await RenderAsync();
        var stamps = manifests.SelectMany(manifest => manifest.Items("webhooks")).Where(webhook => webhook.Name()!.Contains(".stamp."));

        Assert.Equal(
            ["approvals.stamp.reinmesh.dev Fail", $"{Logins.Webhook} Fail"], stamps.Select(hook => $"{hook.Name()} {hook["failurePolicy"]}"));
        Assert.DoesNotContain("impersonate", manifests.SelectMany(manifest => manifest.Items("rules")).SelectMany(rule => rule.Texts("verbs")));
    }

    [Fact]
    public async Task Notifications_ReachTheOperatorAsVariables()
    {
        const string Approvers = "notifications.slack.approvers={U01,U02}";
        const string Secrets = "notifications.slack.secretName=slack,notifications.webhook.secretName=hook";
        var deployment = (await RenderAsync("--set", Approvers, "--set", Secrets)).Single(manifest => (string?)manifest["kind"] == "Deployment");

        var container = deployment["spec"]!["template"]!["spec"].Items("containers").Single();
        Assert.Empty(NotificationSettings.Variables.Except(container.Items("env").Select(variable => variable.Name())));
        Assert.Equal("U01,U02", container.Variable(NotificationSettings.SlackApprovers));
        Assert.Contains("needs notifications.slack.secretName", (await TemplateAsync("helm", "--set", Approvers)).Failed());
    }
}
