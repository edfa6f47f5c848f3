using System.Text.Json;
using Npgsql;
using Rein.Operator.Api;
using Rein.Operator.Ledger.Storage;
using Rein.Operator.Pods;
using Rein.Operator.Settings;
using static Rein.Unit.Tests.Chart.Helm;

namespace Rein.Unit.Tests.Chart;

public sealed class PlatformReviewTests
{
    private const string Values = "--values=tests/Unit.Tests/Chart/platform-values.yaml";

    [Theory]
    [InlineData("helm")]
    [InlineData("helm3")]
    public async Task EveryValueSet_RendersTheSameEveryTime(string helm)
    {
        var renders = await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => TemplateAsync(helm, Values)));

        Assert.Single(renders.Select(render => render.Succeeded()).Distinct());
    }

    [Fact]
    public async Task Values_ReachThePod()
    {
        var manifests = await RenderAsync(Values);

        var template = manifests.OfKind("Deployment").Single()["spec"]!["template"]!;
        var (pod, container) = (template["spec"]!, template["spec"].Named("containers", "operator")!);
        Assert.Equal($"localhost/rein-operator@sha256:{new string('1', 64)}", (string?)container["image"]);
        Assert.Equal(("security", "rein-operator"), (template.Label("team"), template.Label("app.kubernetes.io/name")));
        Assert.Equal(("platform", true), ((string?)pod["serviceAccountName"], (bool?)pod["hostNetwork"]));
        Assert.Equal((4000, true), ((int)pod["securityContext"]!["runAsUser"]!, (bool)pod["securityContext"]!["runAsNonRoot"]!));
        Assert.False((bool)container["securityContext"]!["readOnlyRootFilesystem"]!);
        Assert.Equal(10260, (int)container.Named("ports", "webhooks")!["containerPort"]!);
        Assert.Contains("rein-operator", pod["topologySpreadConstraints"]![0]!["labelSelector"]!.ToJsonString());
        Assert.Equal("/extra", (string?)container.Named("volumeMounts", "extra")!["mountPath"]);
        Assert.Contains("bundle.pem", pod.Named("volumes", "postgres-ca")!["projected"]!["sources"]![0]!["configMap"]!.ToJsonString());
        Assert.Equal("kube-system", (string?)manifests.OfKind("DaemonSet").Single()["metadata"]!["namespace"]);
        Assert.Single(manifests.OfKind("PodMonitor"));
    }

    [Fact]
    public async Task Values_ReachTheOperator()
    {
        var json = (string)(await RenderAsync(Values)).OfKind("ConfigMap").Single()["data"]!["settings.json"]!;

        var settings = JsonSerializer.Deserialize<OperatorSettings>(json, ResourceJson.Options)!;

        Assert.Equal(("system:serviceaccount:rein-system:platform", "kube-system"), (settings.OperatorUser, settings.CniNamespace));
        Assert.Equal(new OperatorPorts { Webhooks = 10260 }, settings.Ports);
        Assert.Equal(["/mnt/models"], settings.Sidecar.ReadOnlyHostPaths);
        Assert.Contains("@sha256:2222", settings.Sidecar.Image);

        var postgres = PostgresStore.Settings("postgres://rein@db/rein?sslmode=require", settings.Ledger.PostgresCaFile);
        Assert.Equal((SslMode.VerifyFull, "/etc/rein-postgres/ca.crt"), (postgres.SslMode, postgres.RootCertificate));
    }

    [Fact]
    public async Task ListOfNamespaces_LeavesNoRightToOtherSecrets()
    {
        var readers = (await RenderAsync(Values))
            .OfKind("Role", "ClusterRole")
            .Where(role => role.Items("rules").Any(rule => rule.Texts("resources").Contains("secrets")));

        Assert.Equal(["billing", "rein-system", "shop"], readers.Select(role => (string?)role["metadata"]!["namespace"]).Order());
    }

    [Theory]
    [InlineData("[{\"kind\": \"Group\", \"name\": \"system:authenticated\"}]", "rein-admin-port-logins")]
    [InlineData("[{\"kind\": \"Group\", \"name\": \"on-call\"}]", "rein-admin-port on-call")]
    [InlineData("[]", "")]
    public async Task AdminPort_IsNeverBoundToEverybody(string subjects, string expected)
    {
        var bindings = (await RenderAsync($"--set-json=admin.proxySubjects={subjects}"))
            .OfKind("RoleBinding", "ClusterRoleBinding")
            .Where(binding => binding["roleRef"]!.Name() == "rein-admin-port");

        Assert.Equal(expected, string.Join(' ', bindings.SelectMany(each => each.Items("subjects").Prepend(each["metadata"]!)).Select(PodJson.Name)));
    }

    [Theory]
    [InlineData("--api-versions=security.openshift.io/v1")]
    [InlineData("--set=operator.platformAssignsUid=true")]
    public async Task WhereThePlatformAssignsUids_TheOperatorNamesNone(string flag)
    {
        var security = (await RenderAsync(flag)).OfKind("Deployment").Single()["spec"]!["template"]!["spec"]!["securityContext"]!;

        Assert.Equal(["runAsNonRoot", "seccompProfile"], security.AsObject().Select(field => field.Key));
    }

    [Fact]
    public async Task UsersData_IsKeptFromPruning_AndTheWebhooksFromAksEnforcer()
    {
        var manifests = await RenderAsync();
        var kept = manifests.OfKind("PersistentVolumeClaim", "CustomResourceDefinition").ToList();
        var webhooks = manifests.OfKind("MutatingWebhookConfiguration", "ValidatingWebhookConfiguration");

        Assert.Equal(ResourceKind.Installed.Count + 1, kept.Count);
        Assert.All(kept, each => Assert.Equal("Prune=false,Delete=false", each.Annotation("argocd.argoproj.io/sync-options")));
        Assert.Equal(["true", "true"], webhooks.Select(each => each.Annotation("admissions.enforcer/disabled")));
    }

    [Theory]
    [InlineData("1.28.0", "Fail", true)]
    [InlineData("1.25.3", "Ignore", false)]
    public async Task Exec_FailsClosed_OnlyWhereTheWebhookCanBeNarrowedToReinsContainers(string version, string policy, bool narrowed)
    {
        var configuration = (await RenderAsync("--kube-version", version)).OfKind("ValidatingWebhookConfiguration").Single();

        var webhook = configuration.Named("webhooks", "exec.guard.reinmesh.dev")!;

        Assert.Equal((policy, narrowed), ((string?)webhook["failurePolicy"], webhook["matchConditions"] is not null));
    }
}
