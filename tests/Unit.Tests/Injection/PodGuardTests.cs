using System.Text.Json.Nodes;
using Rein.Operator.Api;
using Rein.Operator.Injection;
using Rein.Operator.Pods;
using Rein.Operator.Validation;
using Rein.Policy.Documents;

namespace Rein.Unit.Tests.Injection;

public sealed class PodGuardTests
{
    private const string App = "containers: [{name: app}]";

    [Theory]
    [InlineData($"hostNetwork: true, {App}", "spec.hostNetwork")]
    [InlineData($"hostPID: true, {App}", "spec.hostPID")]
    [InlineData($"hostIPC: true, {App}", "spec.hostIPC")]
    [InlineData($"shareProcessNamespace: true, {App}", "spec.shareProcessNamespace")]
    [InlineData($"volumes: [{{name: v, hostPath: {{path: /}}}}], {App}", "spec.volumes[v].hostPath")]
    [InlineData($"volumes: [{{name: v, projected: {{sources: [{{serviceAccountToken: {{audience: reinmesh.dev}}}}]}}}}], {App}", "spec.volumes[v]")]
    [InlineData("containers: [{name: app, securityContext: {privileged: true}}]", "spec.containers[app].securityContext.privileged")]
    [InlineData("containers: [{name: app, securityContext: {allowPrivilegeEscalation: true}}]", "allowPrivilegeEscalation")]
    [InlineData("containers: [{name: app, securityContext: {capabilities: {add: [NET_ADMIN]}}}]", "capabilities.add")]
    [InlineData("containers: [{name: app, securityContext: {capabilities: {add: [cap_setuid]}}}]", "capabilities.add")]
    [InlineData("containers: [{name: app, securityContext: {capabilities: {add: [ALL]}}}]", "capabilities.add")]
    [InlineData($"initContainers: [{{name: i, securityContext: {{capabilities: {{add: [NET_RAW]}}}}}}], {App}", "capabilities.add")]
    [InlineData("containers: [{name: app, volumeMounts: [{name: rein-private, mountPath: /x}]}]", "volumeMounts[rein-private]")]
    [InlineData("containers: [{name: app, volumeMounts: [{name: rein-identity, mountPath: /x}]}]", "volumeMounts[rein-identity]")]
    [InlineData("containers: [{name: app, volumeMounts: [{name: rein-trust, mountPath: /x}]}]", "volumeMounts[rein-trust]")]
    [InlineData("containers: [{name: app, ports: [{containerPort: 15001}]}]", "spec.containers[app].ports")]
    [InlineData("containers: [{name: app}, {name: rein-sidecar, command: [sh]}]", "spec.containers[rein-sidecar].name")]
    [InlineData($"volumes: [{{name: v, gitRepo: {{repository: 'https://a.test/r'}}}}], {App}", "spec.volumes[v].gitRepo")]
    [InlineData("containers: [{name: app, env: [{name: A, valueFrom: {fileKeyRef: {volumeName: rein-private}}}]}]", "env[A].valueFrom.fileKeyRef")]
    [InlineData("containers: [{name: app, livenessProbe: {httpGet: {host: a.test, port: 80}}}]", "livenessProbe.httpGet.host")]
    [InlineData("containers: [{name: app, lifecycle: {preStop: {httpGet: {host: a.test, port: 80}}}}]", "lifecycle.preStop.httpGet.host")]
    [InlineData($"initContainers: [{{name: i, startupProbe: {{tcpSocket: {{host: a.test, port: 80}}}}}}], {App}", "startupProbe.tcpSocket.host")]
    public void WhatCouldUndoCapture_IsRefused(string spec, string path) => AssertRefused(path, Pods.Inject(Pods.Parse(spec)).Problems);

    [Theory]
    [InlineData("containers: [{name: app, securityContext: {runAsUser: 0, capabilities: {drop: [ALL], add: [NET_BIND_SERVICE]}}}]")]
    [InlineData("containers: [{name: app, readinessProbe: {httpGet: {port: 80}}, lifecycle: {preStop: {sleep: {seconds: 1}}}}]")]
    [InlineData("containers: [{name: app, env: [{name: A, valueFrom: {fileKeyRef: {volumeName: own}}}]}]")]
    [InlineData($"hostUsers: false, volumes: [{{name: v, image: {{reference: model}}}}], {App}")]
    public void HarmlessSettings_AreAdmitted(string spec) => Assert.Empty(Pods.Inject(Pods.Parse(spec)).Problems);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void SidecarsUid_IsRefused_AtPodAndContainerLevel(bool podLevel)
    {
        var pod = Pods.Inject(Pods.Parse(App)).Pod;
        var holder = podLevel ? pod["spec"]! : pod["spec"].Named("containers", "app")!;
        holder.EnsureObject("securityContext")["runAsUser"] = pod.Sidecar()!["securityContext"]!["runAsUser"]!.DeepClone();

        AssertRefused("runAsUser", Pods.Inject(pod).Problems);
    }

    [Fact]
    public void ProxyCapture_IsRefusedInAGovernedNamespace() =>
        AssertRefused("capture]", Pods.Inject(Pods.Parse(App, "reinmesh.dev/capture: proxy"), Pods.Context(governed: true)).Problems);

    [Fact]
    public void MisspeltCapture_IsRefused_NotTakenForEitherMode() =>
        Assert.Contains("Did you mean 'proxy'?", Assert.Single(Pods.Inject(Pods.Parse(App, "reinmesh.dev/capture: proxxy")).Problems).Message);

    [Fact]
    public void PodThatLostItsSidecarToALaterWebhook_IsRefused()
    {
        var pod = Pods.Inject(Pods.Parse(App)).Pod;
        pod["spec"]!["initContainers"]!.AsArray().RemoveAt(1);

        AssertRefused("spec", Pods.Guard(pod));
    }

    [Theory]
    [InlineData("{name: debug, targetContainerName: app}", null)]
    [InlineData("{name: debug, targetContainerName: rein-sidecar}", "targetContainerName")]
    [InlineData("{name: debug, securityContext: {capabilities: {add: [SYS_PTRACE]}}}", "capabilities.add")]
    [InlineData("{name: debug, volumeMounts: [{name: rein-identity, mountPath: /x}]}", "volumeMounts[rein-identity]")]
    public void EphemeralContainer_IsGovernedLikeAnyOther(string container, string? refusedPath)
    {
        var before = Pods.Inject(Pods.Parse(App)).Pod;
        var pod = before.DeepClone();
        pod["spec"]!["ephemeralContainers"] = new JsonArray(Documents.One(container).DeepClone());
        var problems = new ProblemList();

        PodGuard.CheckEphemeral(PodInjector.GovernEphemeral(pod, before, problems), problems);

        Assert.Equal(refusedPath is null ? 0 : 1, problems.ToList().Count);
        Assert.All(problems.ToList(), problem => Assert.EndsWith(refusedPath, problem.Path));
    }

    [Theory]
    [InlineData(33, "initContainers", "rein-sidecar")]
    [InlineData(33, "initContainers", "rein-init")]
    [InlineData(20, "containers", "rein-sidecar")]
    [InlineData(20, "initContainers", "rein-init")]
    public void Update_CanSwapTheAppsImage_ButNotReins(int minor, string list, string container)
    {
        var before = Pods.Inject(Pods.Parse(App), Pods.Context(minor)).Pod;
        var pod = before.DeepClone();
        pod["spec"].Named("containers", "app")!["image"] = "newer";
        pod["spec"].Named(list, container)!["image"] = "evil";
        var problems = new ProblemList();

        InjectionCheck.CheckUpdate(pod, before, problems);

        AssertRefused($"spec.{list}[{container}].image", [Assert.Single(problems.ToList())]);
    }

    private static void AssertRefused(string pathEnd, IEnumerable<Problem> problems) =>
        Assert.Contains(problems, problem => problem.Severity == Severity.Error && problem.Path.EndsWith(pathEnd, StringComparison.Ordinal));
}
