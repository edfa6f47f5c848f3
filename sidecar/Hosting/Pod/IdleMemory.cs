using Rein.Policy;

namespace Rein.Sidecar.Hosting.Pod;

/// <summary>Gives memory back to the node once work has stopped. A quiet sidecar would never allocate enough to have it collected.</summary>
internal static class IdleMemory
{
    /// <summary>Health probes and heartbeats take less than this in one interval.</summary>
    private const long QuietBytes = 256 * 1024;

    /// <summary>Pools let go of what they hold only after it has lain unused for a while, so one collection is not enough.</summary>
    private const int CollectionsAfterWork = 6;

    /// <summary>An agent that has been silent for so many intervals is unlikely to be in the middle of a conversation.</summary>
    private const int IntervalsToForget = 30;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(10);

    public static async Task KeepSmallAsync(Task ready, TextMemory conversations)
    {
        // Starting leaves megabytes of garbage too.
        await ready;
        GiveBack();

        using var timer = new PeriodicTimer(Interval);
        var (allocated, quietIntervals) = (GC.GetTotalAllocatedBytes(), IntervalsToForget);
        while (await timer.WaitForNextTickAsync())
        {
            quietIntervals = GC.GetTotalAllocatedBytes() - allocated < QuietBytes ? Math.Min(quietIntervals, IntervalsToForget) + 1 : 0;
            if (quietIntervals == IntervalsToForget)
            {
                conversations.Forget();
            }

            if (quietIntervals is (> 0 and <= CollectionsAfterWork) or IntervalsToForget)
            {
                GiveBack();
            }

            allocated = GC.GetTotalAllocatedBytes();
        }
    }

    private static void GiveBack() => GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
}
