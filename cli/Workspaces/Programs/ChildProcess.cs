using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Rein.Cli.Terminal;

namespace Rein.Cli.Workspaces.Programs;

/// <summary>Runs a program as a shell would: it gets the terminal and the signals, and its exit code is ours.</summary>
internal static class ChildProcess
{
    private const int CommandNotFound = 127;

    public static ProcessStartInfo Describe(string[] command) => new(command[0], command[1..]);

    /// <param name="start">The program.</param>
    /// <param name="launch">Starts it.</param>
    /// <param name="attend">Serves the streams that were redirected.</param>
    public static async Task<int> RunAsync(ProcessStartInfo start, Func<ProcessStartInfo, IStartedProgram> launch, Func<Process, Task>? attend = null)
    {
        IStartedProgram child;
        try
        {
            child = launch(start);
        }
        catch (Win32Exception error)
        {
            // No program has the terminal, then.
            Messages.Diversion = null;
            Messages.Say(WhyNot(start, error));
            return CommandNotFound;
        }

        // The terminal sends Ctrl+C to the child itself. We stay up, because it may still have calls to make.
        using var started = child;
        using var signals = Signals.All(signal =>
        {
            if (signal is PosixSignal.SIGTERM or PosixSignal.SIGHUP)
            {
                child.Signal(Signals.NumberOf(signal));
            }
        });

        await (attend?.Invoke(child.Process) ?? Task.CompletedTask);
        return await child.WaitAsync();
    }

    public static string WhyNot(ProcessStartInfo start, Win32Exception error) =>
        $"Cannot run '{start.FileName}': {Marshal.GetPInvokeErrorMessage(error.NativeErrorCode)}.";
}
