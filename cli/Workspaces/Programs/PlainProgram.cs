using System.Diagnostics;

namespace Rein.Cli.Workspaces.Programs;

/// <summary>A program that runs with all of the user's rights.</summary>
internal sealed class PlainProgram(ProcessStartInfo start) : IStartedProgram
{
    public Process Process { get; } = Process.Start(start)!;

    public void Signal(int signal)
    {
        if (OperatingSystem.IsWindows())
        {
            Process.Kill();
        }
        else if (!Process.HasExited)
        {
            _ = Libc.Kill(Process.Id, signal);
        }
    }

    public async Task<int> WaitAsync()
    {
        await Process.WaitForExitAsync();
        return Process.ExitCode;
    }

    public void Dispose() => Process.Dispose();
}
