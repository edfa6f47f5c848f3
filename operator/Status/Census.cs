using Rein.Common.Pods;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Pods;
using Rein.Operator.Xds;
using Rein.Protos;

namespace Rein.Operator.Status;

/// <summary>Counts which running pods enforce a catalog. Whatever is not known to enforce it does not.</summary>
internal sealed class Census(PodIndex pods, AckTable acks)
{
    /// <summary>The one release whose sidecars do not say their version.</summary>
    private const string FirstVersion = "0.1.0";

    /// <summary>Whether a pod is an agent's, or should be and has no sidecar.</summary>
    public static bool Counts(Catalog catalog, PodInfo pod) =>
        (pod.AdmittedAgent ?? pod.AnnotatedAgent) is not null
        || catalog.Namespaces.GetValueOrDefault(pod.Key.Namespace)?.Labels.GetValueOrDefault(PodNames.GovernedLabel) == "true";

    /// <summary>Also true of an Agent that is missing: a cluster-wide block is not proven while one of its pods has no sidecar.</summary>
    public static bool Concerns(Catalog catalog, Resource<PolicySpec> policy, ObjectKey agent) =>
        catalog.AppliesIn(policy, agent.Namespace) && policy.Spec.Selects(catalog.Agents.Find(agent)?.Meta ?? new ObjectMeta { Name = agent.Name });

    public IEnumerable<PodInfo> PodsOf(Catalog catalog, ObjectKey agent) => pods.OfAgent(agent).Where(pod => !pod.IsOver && Counts(catalog, pod));

    public List<PodStanding> Of(Catalog catalog, ObjectKey agent)
    {
        var streams = acks.StreamsOf(agent).ToLookup(report => report.PodUid);
        var running = PodsOf(catalog, agent).Where(pod => pod.HasStarted || streams.Contains(pod.Uid));
        return
        [
            .. from account in running.GroupBy(pod => pod.ServiceAccount)
               let expectation = new Expectation(catalog, new Subject(agent, account.Key))
               from pod in account
               select Describe(Judge(pod, [.. streams[pod.Uid]], expectation), streams[pod.Uid].FirstOrDefault()),
        ];
    }

    public List<PodStanding> Of(Catalog catalog, Resource<PolicySpec> policy) =>
        [.. pods.Agents.Where(agent => Concerns(catalog, policy, agent)).SelectMany(agent => Of(catalog, agent))];

    /// <summary>The pods that Rein's own container keeps from starting, also those that have failed for it.</summary>
    public List<PodInfo> UncapturedPodsOf(ObjectKey agent) => [.. pods.OfAgent(agent).Where(pod => pod.CaptureFailure is not null)];

    private static PodStanding Describe(PodStanding standing, StreamReport? stream) => stream is null ? standing : standing with
    {
        SidecarVersion = stream.SidecarVersion is "" ? FirstVersion : stream.SidecarVersion,
        CaptureFault = stream.CaptureFault == nameof(CaptureFault.SocketLoadBalancing) ? CaptureCause.SocketLoadBalancing : null,
    };

    private static PodStanding Judge(PodInfo pod, StreamReport[] streams, Expectation expectation)
    {
        if (pod.IsLost && streams.Length == 0)
        {
            return new PodStanding(pod, Standing.PodLost);
        }

        if (pod.AdmittedAgent is null)
        {
            return new PodStanding(pod, Standing.SidecarMissing);
        }

        if (streams.Any(expectation.IsMetBy))
        {
            return new PodStanding(pod, Standing.Enforcing);
        }

        if (streams.FirstOrDefault(stream => stream.Rejection.Length > 0) is { } rejecting)
        {
            return new PodStanding(pod, Standing.Rejected, rejecting.Rejection);
        }

        return new PodStanding(pod, streams.Length > 0 ? Standing.Pending : Standing.Disconnected);
    }
}
