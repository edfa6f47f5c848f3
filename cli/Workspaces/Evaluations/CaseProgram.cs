using System.ComponentModel;
using System.Diagnostics;
using System.Text;
using Rein.Cli.Workspaces.Programs;
using Rein.Cli.Workspaces.Running;
using Rein.Common;

namespace Rein.Cli.Workspaces.Evaluations;

/// <summary>Runs a case's set-up script or its agent, with nobody at the terminal.</summary>
internal static class CaseProgram
{
    private const int MaxOutputCharacters = 4 * 1024 * 1024;
    private const int ErrorCharactersKept = 1000;

    /// <summary>For the last of the output. A process that the program left behind may keep the pipes open.</summary>
    private static readonly TimeSpan DrainPatience = TimeSpan.FromSeconds(1);

    /// <summary>Gives what it printed.</summary>
    /// <exception cref="UserException">It failed.</exception>
    public static async Task<string> RunAsync(
        Workspace workspace,
        ProcessStartInfo start,
        string called,
        string input,
        CancellationToken cancellationToken)
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        workspace.Govern(start);
        using var program = Start(workspace, start);
        using var stopping = cancellationToken.Register(() => program.Process.Kill(entireProcessTree: true));
        using var draining = new CancellationTokenSource();
        var (output, error) = (new StringBuilder(), new StringBuilder());
        var streams = Task.WhenAll(
            WriteAsync(program.Process.StandardInput.BaseStream, input, draining.Token),
            ReadAsync(program.Process.StandardOutput, output, KeepOutput, draining.Token),
            ReadAsync(program.Process.StandardError, error, KeepError, draining.Token));

        var exitCode = await program.WaitAsync();
        draining.CancelAfter(DrainPatience);
        await streams.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancellationToken.ThrowIfCancellationRequested();
        return output.Length > MaxOutputCharacters ? throw new UserException($"{called} printed more than 4 million characters.")
            : exitCode != 0 ? throw new UserException($"{called} exited with {exitCode}. {error.ToString().ReplaceLineEndings(" ")}".Trim())
            : output.ToString();

        void KeepOutput()
        {
            if (output.Length > MaxOutputCharacters)
            {
                output.Length = MaxOutputCharacters + 1;
                program.Process.Kill(entireProcessTree: true);
            }
        }

        void KeepError() => error.Remove(0, Math.Max(0, error.Length - ErrorCharactersKept));
    }

    private static IStartedProgram Start(Workspace workspace, ProcessStartInfo start)
    {
        try
        {
            return workspace.Start(start);
        }
        catch (Win32Exception error)
        {
            throw new UserException(ChildProcess.WhyNot(start, error));
        }
    }

    private static async Task WriteAsync(Stream stream, string input, CancellationToken cancellationToken)
    {
        await using (stream)
        {
            await stream.WriteAsync(Encoding.UTF8.GetBytes(input), cancellationToken);
        }
    }

    private static async Task ReadAsync(StreamReader stream, StringBuilder text, Action limit, CancellationToken cancellationToken)
    {
        using var reader = new StreamReader(stream.BaseStream, Encoding.UTF8);
        var block = new char[1024];
        while (await reader.ReadAsync(block, cancellationToken) is > 0 and var length)
        {
            text.Append(block, 0, length);
            limit();
        }
    }
}
