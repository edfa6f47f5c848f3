using Microsoft.Extensions.Logging.Abstractions;
using Rein.Operator.Api;
using Rein.Operator.Kube;
using Rein.Operator.Pods;

namespace Rein.Unit.Tests.Status;

public sealed class PodIndexTests : IDisposable
{
    private static readonly ObjectKey Agent = new("shop", "bot");

    /// <summary>Never started, so it needs no API server.</summary>
    private readonly Informers _informers = new(null!, TimeProvider.System, NullLogger<Informers>.Instance);

    public void Dispose() => _informers.Dispose();

    [Theory]
    [InlineData("Running", true)]
    [InlineData("Pending", false)]
    [InlineData("Succeeded", false)]
    public void DeletedPod_IsKeptAsLost_OnlyIfItMayStillRun(string phase, bool isLost)
    {
        var (index, pod) = (new PodIndex(_informers), Pod("1", phase));
        index.OnChanges([new(pod.Key, null, pod)]);

        index.OnChanges([new(pod.Key, pod, null)]);

        Assert.Equal(isLost ? [true] : [], index.OfAgent(Agent).Select(each => each.IsLost));
        index.Forget("1");
        Assert.Empty(index.Agents);
    }

    [Fact]
    public void PodThatIsReplacedUnderItsName_IsLostBesideItsSuccessor()
    {
        var (index, first, second) = (new PodIndex(_informers), Pod("1", "Running"), Pod("2", "Running"));
        index.OnChanges([new(first.Key, null, first)]);

        index.OnChanges([new(first.Key, first, second)]);
        index.Forget("2");

        Assert.Equal(["1 True", "2 False"], index.OfAgent(Agent).Select(pod => $"{pod.Uid} {pod.IsLost}").Order());
    }

    [Theory]
    [InlineData("{state: {terminated: {exitCode: 70}}}", "", "NoNftables")]
    [InlineData("{state: {waiting: {}}, lastState: {terminated: {exitCode: 71}}}", "", "CniMissing")]
    [InlineData("{state: {running: {}}, lastState: {terminated: {exitCode: 71}}}", "runtimeClassName: gvisor", "RulesBypassed")]
    [InlineData("{ready: true, state: {running: {}}, lastState: {terminated: {exitCode: 71}}}", "", null)]
    [InlineData("{state: {terminated: {exitCode: 137}}}", "", null)]
    public void ExitCodeOfReinsContainer_NamesWhyCaptureDoesNotHold(string status, string spec, string? cause)
    {
        var pod = Documents.One($$"""
            metadata: {name: app, annotations: {reinmesh.dev/sidecar-uid: "2000"} }
            spec: { {{spec}} }
            status: {initContainerStatuses: [{name: rein-sidecar, {{status[1..]}}, {name: own, state: {terminated: {exitCode: 70} } }]}
            """);

        Assert.Equal(cause, PodInfo.From(pod).CaptureFailure?.Cause.ToString());
    }

    private static PodInfo Pod(string uid, string phase) => PodInfo.From(Documents.One($$"""
        metadata: {name: app, namespace: shop, uid: "{{uid}}", annotations: {reinmesh.dev/agent: bot} }
        status: {phase: {{phase}} }
        """));
}
