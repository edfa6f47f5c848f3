using Rein.Operator.Api;
using Rein.Operator.Pods;

namespace Rein.Operator.Status;

/// <summary>Every condition that Rein sets, with its reasons.</summary>
internal static class Conditions
{
    /// <summary>The spec is valid. <c>Valid</c> or <c>Invalid</c>.</summary>
    public const string Accepted = "Accepted";

    /// <summary>
    /// Every running pod has acknowledged this generation: <c>Acknowledged</c> or <c>NoPods</c>. Otherwise the worst
    /// <see cref="Standing"/> among them, or <c>Invalid</c> where what they enforce is not what the spec asks for.
    /// </summary>
    public const string Enforced = "Enforced";

    /// <summary>No pod can go around its sidecar. <c>Transparent</c>, or else <c>Bypassable</c> or a <see cref="CaptureCause"/>.</summary>
    public const string Captured = "Captured";

    /// <summary>
    /// A Credential's key can be sent: <c>Resolved</c>, or <c>RenewalFailing</c> while an older one stands in. Otherwise
    /// <c>Invalid</c>, <c>Pending</c>, <c>Unresolved</c> or <c>Conflict</c>.
    /// </summary>
    public const string Ready = "Ready";

    public const string Bypassable = "Bypassable";
    public const string Invalid = "Invalid";
    public const string RenewalFailing = "RenewalFailing";

    private const int MaxPodsNamed = 10;
    private const int MaxMessageLength = 4000;

    public static Condition True(string type, string reason, string message) => False(type, reason, message) with { Status = "True" };

    public static Condition False(string type, string reason, string message) =>
        new() { Type = type, Status = "False", Reason = reason, Message = message[..Math.Min(message.Length, MaxMessageLength)] };

    public static Condition ForSpec(Resource resource) =>
        resource.IsValid
            ? True(Accepted, "Valid", $"The spec is valid. {Problem.Join(resource.Problems)}".Trim())
            : False(Accepted, Invalid, Problem.Join(resource.Errors));

    public static Condition ForEnforcement(IReadOnlyList<PodStanding> pods, bool qualifyNames)
    {
        var lagging = pods
            .Where(pod => pod.Standing != Standing.Enforcing)
            .GroupBy(pod => pod.Standing)
            .OrderByDescending(group => group.Key)
            .ToList();
        if (lagging.Count > 0)
        {
            return False(Enforced, lagging[0].Key.ToString(), string.Join(" ", lagging.Select(group => Describe(group, qualifyNames))));
        }

        return pods.Count == 0
            ? True(Enforced, "NoPods", "No running pod is concerned. If you expected some, check the agent's name.")
            : True(Enforced, "Acknowledged", $"Enforced on {pods.Count} of {pods.Count} pods.");
    }

    /// <param name="pods">The running pods.</param>
    /// <param name="uncaptured">Those that cannot start for want of capture.</param>
    public static Condition ForCapture(IReadOnlyList<PodStanding> pods, IReadOnlyList<PodInfo> uncaptured)
    {
        var bypassable = pods.Where(pod => pod.Pod.IsBypassable || pod.Standing == Standing.SidecarMissing).Select(pod => pod.Pod).ToList();
        var faults = uncaptured.Select(pod => (Pod: pod, Cause: (CaptureCause?)pod.CaptureFailure!.Cause))
            .Concat(pods.Select(pod => (pod.Pod, Cause: pod.CaptureFault)))
            .Where(fault => fault.Cause is not null)
            .GroupBy(fault => fault.Cause!.Value, fault => fault.Pod)
            .OrderBy(group => group.Key)
            .Select(group => (Reason: group.Key.ToString(), Message: CaptureAdvice.For(group.Key, Names(group, qualify: false))))
            .ToList();
        if (bypassable.Count > 0)
        {
            faults.Insert(0, (Bypassable, $"Proxy capture or no sidecar, so traffic can go around Rein: {Names(bypassable, qualify: false)}."));
        }

        return faults.Count > 0
            ? False(Captured, faults[0].Reason, string.Join(' ', faults.Select(fault => fault.Message)))
            : True(Captured, "Transparent", "No running pod can go around its sidecar.");
    }

    public static string Tally(IReadOnlyList<PodStanding> pods) => $"{pods.Count(pod => pod.Standing == Standing.Enforcing)}/{pods.Count}";

    private static string Describe(IGrouping<Standing, PodStanding> pods, bool qualifyNames)
    {
        var names = Names(pods.Select(pod => pod.Pod), qualifyNames);
        return pods.Key switch
        {
            Standing.SidecarMissing => $"No sidecar in {names}; recreate them.",
            Standing.Rejected => $"Rejected by {names}, which keep their last good config: {pods.Select(pod => pod.Rejection).Order().First()}",
            Standing.PodLost => $"Deleted, but may still be running: {names}. If their node is off for good, delete the Node.",
            Standing.Disconnected => $"Not connected to the operator: {names}.",
            _ => $"Not yet acknowledged by {names}.",
        };
    }

    /// <summary>Sorted, so that the same state always gives the same text and so no write.</summary>
    private static string Names(IEnumerable<PodInfo> pods, bool qualify)
    {
        var names = pods.Select(pod => qualify ? pod.Key.ToString() : pod.Key.Name).Order(StringComparer.Ordinal).ToList();
        var listed = string.Join(", ", names.Take(MaxPodsNamed));
        return names.Count > MaxPodsNamed ? $"{listed} and {names.Count - MaxPodsNamed} more" : listed;
    }
}
