using System.Text.Json.Nodes;
using Rein.Operator.Injection;
using Rein.Operator.Kube;
using Rein.Operator.Pods;
using Rein.Operator.Validation;
using Rein.Policy.Documents;

namespace Rein.Unit.Tests.Injection;

public sealed class HardenedInjectionTests
{
    private const string App = "containers: [{name: app}]";
    private const string Uid = "reinmesh.dev/sidecar-uid";

    [Theory]
    [InlineData(33, "", "rein-sidecar | app", "run cni")]
    [InlineData(25, "", "rein-init | rein-sidecar app", "prepare cni")]
    [InlineData(25, "reinmesh.dev/capture: proxy", "rein-init | rein-sidecar app", "prepare proxy")]
    public void WithTheCniPlugin_WhatComesFirstNeedsNoPrivilege(int minor, string annotations, string layout, string first)
    {
        var context = Pods.Context(minor, cni: true);

        var (pod, problems) = Pods.Inject(Pods.Parse(App, annotations), context);

        var gate = pod["spec"].Items("initContainers").First();
        Assert.DoesNotContain(problems, problem => problem.Severity == Severity.Error);
        Assert.Equal((layout, first), (Pods.Layout(pod), string.Join(' ', gate.Texts("command").Skip(1))));
        Assert.Equal("""{"drop":["ALL"]}""", gate["securityContext"]!["capabilities"]!.ToJsonString());
        Assert.True((bool)gate["securityContext"]!["runAsNonRoot"]!);
        Assert.Empty(JsonPatch.Between(pod, Pods.Inject(pod, context).Pod));
    }

    [Fact]
    public void ExemptUid_IsReinsToWrite()
    {
        var context = Pods.Context(cni: true);
        var pod = Pods.Inject(Pods.Parse(App, $"{Uid}: '1000'"), context).Pod;
        var edited = pod.DeepClone();
        edited["metadata"]!["annotations"]![Uid] = "1000";
        var update = new ProblemList();

        InjectionCheck.CheckUpdate(edited, pod, update);

        Assert.Equal(pod.Sidecar()!["securityContext"]!["runAsUser"]!.ToString(), pod.Annotation(Uid));
        Assert.Contains(Uid, Assert.Single(Pods.Guard(edited, context)).Path);
        Assert.Contains(Uid, Assert.Single(update.ToList()).Path);
        Assert.Null(Pods.Inject(Pods.Parse(App, $"{Uid}: '1000'")).Pod.Annotation(Uid));
    }

    [Theory]
    [InlineData("1000680000/10000", 1000680001, 1000689999)]
    [InlineData("5000-5002", 5002, 5002)]
    [InlineData("5000/1", 1 << 30, int.MaxValue)]
    [InlineData("many", 1 << 30, int.MaxValue)]
    public void AssignedUids_AreUsed_LessThoseOfThePodsOwnContainers(string range, int lowest, int highest)
    {
        var context = Pods.Context() with { AssignedUids = UidRange.Parse(range) };

        for (var round = 0; round < 20; round++)
        {
            var (pod, problems) = Pods.Inject(Pods.Parse($"securityContext: {{runAsUser: 5001}}, {App}"), context);

            Assert.Empty(problems);
            Assert.InRange((long)pod.Sidecar()!["securityContext"]!["runAsUser"]!, lowest, highest);
        }
    }

    [Theory]
    [InlineData("reinmesh.dev/sidecar-memory-limit: 1Gi", "{requests: {cpu: 20m, memory: 128Mi}, limits: {memory: 1Gi}}")]
    [InlineData("reinmesh.dev/sidecar-memory-limit: 96Mi", "{requests: {cpu: 20m, memory: 96Mi}, limits: {memory: 96Mi}}")]
    [InlineData("reinmesh.dev/sidecar-memory: 1.5G", "{requests: {cpu: 20m, memory: 1.5G}, limits: {memory: 1.5G}}")]
    [InlineData("reinmesh.dev/sidecar-cpu-limit: 10m", "{requests: {cpu: 10m, memory: 128Mi}, limits: {memory: 256Mi, cpu: 10m}}")]
    public void ResourceAnnotations_WinOverTheChart_AndMoveTheOtherSideIfTheyMust(string annotations, string expected)
    {
        var context = Pods.Context();
        var resources = Documents.One("{requests: {cpu: 20m, memory: 128Mi}, limits: {memory: 256Mi}}").AsObject();
        context = context with { Settings = context.Settings with { Sidecar = context.Settings.Sidecar with { Resources = resources } } };

        var (pod, problems) = Pods.Inject(Pods.Parse(App, annotations), context);

        Assert.Empty(problems);
        Assert.Equal(Documents.One(expected).ToJsonString(), pod.Sidecar()!["resources"]!.ToJsonString());
    }

    [Theory]
    [InlineData("reinmesh.dev/sidecar-memory: 256MB", "'256MB' is not an amount")]
    [InlineData("reinmesh.dev/sidecar-cpu: '-1'", "'-1' is not an amount")]
    [InlineData("reinmesh.dev/sidecar-memory-limit: 256m", "too little for the sidecar")]
    [InlineData("reinmesh.dev/sidecar-cpu: '2', reinmesh.dev/sidecar-cpu-limit: 500m", "more than the limit")]
    public void BadResourceAnnotation_IsRefusedWithTheFix(string annotations, string message) =>
        Assert.Contains(message, Assert.Single(Pods.Inject(Pods.Parse(App, annotations)).Problems).Message);

    [Theory]
    [InlineData("{path: /mnt/models}", true, null)]
    [InlineData("{path: /mnt//models/./llama, type: Directory}", true, null)]
    [InlineData("{path: /mnt/models}", false, "Set readOnly to true")]
    [InlineData("{path: /mnt/models-private}", true, "readOnlyHostPaths")]
    [InlineData("{path: /mnt/models/../../etc}", true, "readOnlyHostPaths")]
    [InlineData("{path: /mnt}", true, "readOnlyHostPaths")]
    [InlineData("{path: /mnt/models/api.sock, type: Socket}", true, "is not read-only")]
    [InlineData("{path: /var/lib}", true, "no setting allows")]
    [InlineData("{path: /var/lib/kubelet/pods}", true, "no setting allows")]
    public void HostPath_MustBeListedAndReadOnly(string hostPath, bool readOnly, string? refusal)
    {
        var mount = $"{{name: host, mountPath: /host, readOnly: {(readOnly ? "true" : "false")}}}";
        var pod = Pods.Parse($"volumes: [{{name: host, hostPath: {hostPath}}}], containers: [{{volumeMounts: [{mount}]}}]");

        var problems = Pods.Inject(pod).Problems.Distinct().ToList();

        Assert.Equal(refusal is null ? 0 : 1, problems.Count);
        Assert.All(problems, problem => Assert.Contains(refusal, problem.Message));
    }

    [Theory]
    [InlineData("emptyDir", false, true)]
    [InlineData("emptyDir", true, false)]
    [InlineData("configMap", false, false)]
    public void VolumeThatAnotherWebhookGivesTheSidecar_MayNotBeWritableByTheApp(string kind, bool readOnly, bool isRefused)
    {
        var pod = Pods.Inject(Pods.Parse($"volumes: [{{name: roots, {kind}: {{}}}}], {App}")).Pod;
        pod.Sidecar()!.EnsureArray("volumeMounts").Add(ReinContainers.Mount("roots", "/etc/ssl/certs", readOnly: true));
        pod["spec"].Named("containers", "app")!.EnsureArray("volumeMounts").Add(ReinContainers.Mount("roots", "/etc/ssl/certs", readOnly));

        Assert.Equal(isRefused, Pods.Guard(pod).Any(problem => problem.Message.Contains("could steer the sidecar")));
    }

    [Fact]
    public void PrivateVolumeThatAnotherWebhookReplaced_IsRefused()
    {
        var pod = Pods.Inject(Pods.Parse(App)).Pod;
        var volume = pod["spec"].Named("volumes", "rein-private")!;
        volume.Remove("emptyDir");
        volume["persistentVolumeClaim"] = new JsonObject { ["claimName"] = "shared" };

        Assert.Equal("spec.volumes[rein-private]", Assert.Single(Pods.Guard(pod)).Path);
    }

    [Theory]
    [InlineData("127.0.0.53", true)]
    [InlineData("'::1'", true)]
    [InlineData("0.0.0.0", true)]
    [InlineData("169.254.20.10", false)]
    public void ResolverInsideThePod_IsRefused(string server, bool isRefused) =>
        Assert.Equal(isRefused, Pods.Inject(Pods.Parse($"dnsConfig: {{nameservers: [{server}]}}, {App}")).Problems.Any());
}
