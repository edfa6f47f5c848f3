using System.Text.Json.Nodes;
using Rein.Operator.Admission;
using Rein.Operator.Holds;
using Rein.Operator.Kube;

namespace Rein.Unit.Tests.Holds;

public sealed class HoldTests
{
    private const string Held = "{metadata: {annotations: {reinmesh.dev/held-by: ana}}, spec: {heldBlock: {reason: Loop}}}";

    [Theory]
    [InlineData("{labels: {kustomize.toolkit.fluxcd.io/name: apps}}", true)]
    [InlineData("{labels: {helm.toolkit.fluxcd.io/name: apps}}", true)]
    [InlineData("{annotations: {argocd.argoproj.io/tracking-id: 'apps:reinmesh.dev/Agent:shop/bot'}}", true)]
    [InlineData("{labels: {argocd.argoproj.io/instance: apps}}", true)]
    [InlineData("{labels: {app.kubernetes.io/instance: apps}, managedFields: [{manager: argocd-controller}]}", true)]
    [InlineData("{labels: {app.kubernetes.io/instance: apps}, managedFields: [{manager: helm}]}", false)]
    [InlineData("{}", false)]
    public void Resource_IsManaged_OnlyIfFluxOrArgoTracksIt(string metadata, bool isManaged) =>
        Assert.Equal(isManaged, GitOps.Manages(Documents.One($"{{metadata: {metadata}}}")));

    [Theory]
    [InlineData("{spec: {}}", Held, "bo", "rein", "bo")]
    [InlineData("{spec: {}}", Held, "operator", "rein", "ana")]
    [InlineData(Held, "{metadata: {annotations: {reinmesh.dev/held-by: cy}}, spec: {heldBlock: {reason: Loop}}}", "bo", "kubectl-edit", "ana")]
    [InlineData(Held, "{metadata: {}, spec: {blocked: false}}", "argo", null, "ana")]
    [InlineData(Held, "{metadata: {}, spec: {}}", "bo", "rein", null)]
    public void Holder_IsWhoeverWasAuthenticated_AndOnlyADeliberateWriteLiftsTheBlock(
        string before, string after, string user, string? manager, string? holder)
    {
        var request = new JsonObject
        {
            ["kind"] = new JsonObject { ["kind"] = "Agent" },
            ["userInfo"] = new JsonObject { ["username"] = user },
            ["options"] = new JsonObject { ["fieldManager"] = manager },
            ["oldObject"] = Documents.One(before).DeepClone(),
            ["object"] = Documents.One(after).DeepClone(),
        };

        var patch = HoldAdmission.Review(new AdmissionRequest(request), "operator").Patch!;

        var annotation = patch.LastOrDefault(operation => ((string)operation!["path"]!).Contains("/annotations"));
        var written = annotation?["value"] ?? request["object"]!["metadata"]!["annotations"];
        Assert.Equal(holder, (string?)(written is JsonObject all ? all["reinmesh.dev/held-by"] : written));
    }

    [Fact]
    public void HeldBlock_BlocksWhateverBlockedSays()
    {
        var agent = Documents.Catalog(Yaml.Agent("bot", "{blocked: false, reason: From Git, heldBlock: {reason: Loop}}")).Agents.All.Single();

        Assert.Equal((true, "Loop"), (agent.Spec.Blocked, agent.Spec.Reason));
    }
}
