using System.Runtime.CompilerServices;

namespace Rein.Sidecar.Io.Capacity;

/// <summary>
/// Awaited between the stages of a call, to let other waiting work go first. All of a call's code does not fit in the processor's caches
/// and one stage's does, so calls that go through each stage together are much cheaper. A call with nothing behind it does not pause.
/// </summary>
internal readonly struct StageBatching : ICriticalNotifyCompletion
{
    private StageBatching(bool isAlone) => IsCompleted = isAlone;

    public bool IsCompleted { get; }

    public static StageBatching NextStage() => new(isAlone: ThreadPool.PendingWorkItemCount == 0);

    public StageBatching GetAwaiter() => this;

    public void GetResult()
    {
    }

    public void OnCompleted(Action continuation) => ThreadPool.QueueUserWorkItem(static resume => resume(), continuation, preferLocal: false);

    public void UnsafeOnCompleted(Action continuation) =>
        ThreadPool.UnsafeQueueUserWorkItem(static resume => resume(), continuation, preferLocal: false);
}
