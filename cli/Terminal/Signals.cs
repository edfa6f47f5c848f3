using System.Runtime.InteropServices;

namespace Rein.Cli.Terminal;

/// <summary>Takes over the signals that would end the process, until it is disposed.</summary>
internal sealed class Signals : IDisposable
{
    private readonly PosixSignalRegistration[] _registrations;

    /// <summary>For Ctrl+C and SIGTERM.</summary>
    public Signals(Action<PosixSignal> handle)
        : this(handle, [PosixSignal.SIGINT, PosixSignal.SIGTERM])
    {
    }

    private Signals(Action<PosixSignal> handle, PosixSignal[] signals)
    {
        void Handle(PosixSignalContext context)
        {
            context.Cancel = true;
            handle(context.Signal);
        }

        _registrations = [.. signals.Select(signal => PosixSignalRegistration.Create(signal, Handle))];
    }

    /// <summary>Also for Ctrl+\ and a closed terminal, after which a run still has to clean up.</summary>
    public static Signals All(Action<PosixSignal> handle) =>
        new(handle, [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGQUIT, PosixSignal.SIGHUP]);

    public static int NumberOf(PosixSignal signal) => signal switch
    {
        PosixSignal.SIGHUP => 1,
        PosixSignal.SIGINT => 2,
        PosixSignal.SIGQUIT => 3,
        _ => 15,
    };

    public static async Task WaitForStopAsync()
    {
        var stop = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        using var signals = new Signals(_ => stop.TrySetResult());
        await stop.Task;
    }

    public void Dispose() => Array.ForEach(_registrations, registration => registration.Dispose());
}
