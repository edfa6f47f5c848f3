using System.Diagnostics;

namespace Rein.Cli.Workspaces.Programs;

/// <summary>What a short helper program printed.</summary>
internal sealed record Finished(int ExitCode, string Output, string Error)
{
    public bool Succeeded => ExitCode == 0;

    /// <summary>For output that is a list with a NUL after each item.</summary>
    public string[] Items => Output.Split('\0', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Runs it with nothing on its input.</summary>
    public static async Task<Finished> RunAsync(ProcessStartInfo start)
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        using var process = Process.Start(start)!;
        process.StandardInput.Close();
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return new Finished(process.ExitCode, await output, (await error).Trim());
    }
}
