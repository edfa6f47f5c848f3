using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Rein.Cli.Terminal;

namespace Rein.Cli.Standalone;

/// <summary>Runs a program as a shell would: it gets the terminal and the signals, and its exit code is ours.</summary>
internal static class ChildProcess
{
    private const int CommandNotFound = 127;
    private const int Sigterm = 15;

    public static ProcessStartInfo Describe(string[] command) => new(command[0], command[1..]);

    /// <param name="start">The program.</param>
    /// <param name="attend">Serves the streams that were redirected.</param>
    public static async Task<int> RunAsync(ProcessStartInfo start, Func<Process, Task>? attend = null)
    {
        using var child = new Process { StartInfo = start };
        try
        {
            child.Start();
        }
        catch (Win32Exception error)
        {
            // No program has the terminal, then.
            Messages.Diversion = null;
            Messages.Say($"Cannot run '{start.FileName}': {Marshal.GetPInvokeErrorMessage(error.NativeErrorCode)}.");
            return CommandNotFound;
        }

        // The terminal sends Ctrl+C to the child itself. We stay up, because it may still have calls to make.
        using var signals = new Signals(signal =>
        {
            if (signal == PosixSignal.SIGTERM)
            {
                Terminate(child);
            }
        });
        await (attend?.Invoke(child) ?? Task.CompletedTask);
        await child.WaitForExitAsync();
        return child.ExitCode;
    }

    private static void Terminate(Process child)
    {
        if (OperatingSystem.IsWindows())
        {
            child.Kill();
        }
        else if (!child.HasExited)
        {
            _ = Kill(child.Id, Sigterm);
        }
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Kill(int processId, int signal);
}
