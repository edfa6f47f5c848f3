namespace Rein.Sidecar.Core.Verdicts;

/// <summary>A fault of Rein's own that is of a type which a broken connection throws too, and must not pass for one.</summary>
internal sealed class StageFaultException(Exception cause) : Exception("A stage failed.", cause)
{
    /// <summary>Whether an error would be put down to the client or the upstream.</summary>
    public static bool LooksLikeAHangUp(Exception error) => error is IOException or OperationCanceledException or ObjectDisposedException;

    /// <summary>For a stage that reads from neither side. It can be cancelled, and whatever else it throws is Rein's fault.</summary>
    public static async ValueTask<T> GuardAsync<T>(ValueTask<T> stage, CancellationToken cancellationToken)
    {
        try
        {
            return await stage;
        }
        catch (Exception error) when (LooksLikeAHangUp(error) && !cancellationToken.IsCancellationRequested)
        {
            throw new StageFaultException(error);
        }
    }

    /// <summary>The error that was first thrown.</summary>
    public static Exception CauseOf(Exception error) => error is StageFaultException { InnerException: { } cause } ? cause : error;
}
