using System.Text.Json;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Pods;
using Rein.Operator.Status;
using Rein.Operator.Xds;
using Rein.Protos;

namespace Rein.Unit.Tests.Status;

public sealed class StatusTests
{
    private static readonly DateTimeOffset Start = new(2030, 1, 1, 0, 0, 0, 500, TimeSpan.Zero);

    [Fact]
    public void SameState_GivesTheSameStatus_AsTheClockAdvancesAndPodsReorder()
    {
        var first = StatusChanges.Stamp(StatusOf("{}", Pod("b", Standing.Pending), Pod("a", Standing.Pending)), null, 1, Start);

        var later = StatusChanges.Stamp(StatusOf("{}", Pod("a", Standing.Pending), Pod("b", Standing.Pending)), first, 1, Start.AddHours(1));

        Assert.Equal(JsonSerializer.Serialize(first), JsonSerializer.Serialize(later));
        Assert.Empty(StatusChanges.Notices(first, later));
    }

    [Fact]
    public void LaggingPods_AreNamed_WorstFirst()
    {
        var status = StatusOf("{blocked: true}", Pod("a", Standing.Enforcing), Pod("b", Standing.Disconnected), Pod("c", Standing.SidecarMissing));

        var enforced = Enforced(status);
        Assert.Equal(("False", "SidecarMissing", "1/3"), (enforced.Status, enforced.Reason, status.Pods));
        Assert.Equal("No sidecar in c; recreate them. Not connected to the operator: b.", enforced.Message);
    }

    [Theory]
    [InlineData("{blocked: true}", "True", "NoPods")]
    [InlineData("{blocked: true, extra: 1}", "True", "NoPods")]
    [InlineData("{blokced: true}", "False", "Invalid")]
    public void MisspeltBlock_IsNeverReportedAsEnforced(string spec, string status, string reason) =>
        Assert.Equal((status, reason), (Enforced(StatusOf(spec)).Status, Enforced(StatusOf(spec)).Reason));

    [Fact]
    public void BlockOnAMisspeltConnector_IsNeverReportedAsEnforced()
    {
        var catalog = Documents.Catalog(Yaml.Policy("{block: {connectors: [strpie]}}"));

        var enforced = Enforced(StatusBuilder.For(catalog.Policies.All.Single(), catalog, []));

        Assert.Equal("False", enforced.Status);
        Assert.Contains("Did you mean 'stripe'?", enforced.Message);
    }

    [Fact]
    public void AckOfAnOvertakenResponse_DoesNotCount()
    {
        Versioned blocked = new(new AgentState { Block = new Block() }), lifted = new(new AgentState());
        var subscription = new Subscription(blocked.Version);

        subscription.Respond(lifted, "1");
        subscription.Respond(blocked, "2");
        subscription.Answer("1", rejection: null);
        Assert.Null(subscription.Acknowledged);

        subscription.Answer("2", rejection: null);
        Assert.Equal(blocked.Version, subscription.Acknowledged);
    }

    [Theory]
    [InlineData("Never", 1, true)]
    [InlineData("OnFailure", 0, true)]
    [InlineData("OnFailure", 1, false)]
    [InlineData("Always", 0, false)]
    public void Pod_IsFinished_OnlyWhenItsAppWillNotBeRestarted(string restartPolicy, int exitCode, bool finished)
    {
        var pod = PodInfo.From(Documents.One($$"""
            metadata: {name: job}
            spec: {restartPolicy: {{restartPolicy}} }
            status:
              phase: Running
              containerStatuses:
              - {name: rein-sidecar, state: {running: {} } }
              - {name: app, state: {terminated: {exitCode: {{exitCode}} } } }
            """));

        Assert.Equal((finished, false), (pod.AppsHaveFinished, pod.IsOver));
    }

    private static PodStanding Pod(string name, Standing standing) => new(new PodInfo(new ObjectKey("default", name), name, "default"), standing);

    private static Condition Enforced(ResourceStatus status) => status.Conditions.Single(condition => condition.Type == "Enforced");

    private static AgentStatus StatusOf(string spec, params PodStanding[] pods)
    {
        var catalog = Documents.Catalog(Yaml.Agent("bot", spec));
        return StatusBuilder.For(catalog.Agents.All.Single(), catalog, pods);
    }
}
