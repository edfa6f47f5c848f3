using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Rein.Common.Aws;
using Rein.Operator.Api;
using Rein.Operator.Compiling;

namespace Rein.Operator.Credentials.Fetching;

/// <summary>Runs a password manager, or any other program that prints a secret. Only standalone mode has this.</summary>
internal sealed class CommandInputs : IOnDemandInputs
{
    private const int MaxOutput = 64 * 1024;

    public async Task<Fetched> MakeAsync(KeySource input, string ns, string directory, CancellationToken cancellationToken)
    {
        var command = input.Command ?? throw new FetchException("serviceAccountToken works only in a cluster.");
        using var process = Start(command, directory);
        try
        {
            // The terminal's input belongs to the agent. What the program says on failing may quote the secret, so it is dropped.
            process.StandardInput.Close();
            process.BeginErrorReadLine();

            var output = new char[MaxOutput];
            var length = await process.StandardOutput.ReadBlockAsync(output, cancellationToken);
            if (length == MaxOutput)
            {
                throw new FetchException($"'{command[0]}' printed more than a key can be.");
            }

            await process.WaitForExitAsync(cancellationToken);
            var text = KeyText.Trim(new string(output, 0, length));
            return process.ExitCode == 0
                ? new Fetched(text, AwsKeys.Parse(text)?.Expiration)
                : throw new FetchException($"'{command[0]}' exited with code {process.ExitCode}. Run it yourself to see why.");
        }
        finally
        {
            process.Kill(entireProcessTree: true);
        }
    }

    private static Process Start(IReadOnlyList<string> command, string directory)
    {
        var program = command[0].Contains('/') ? Path.GetFullPath(command[0], directory) : command[0];
        try
        {
            return Process.Start(new ProcessStartInfo(program, command.Skip(1))
            {
                WorkingDirectory = directory,
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            })!;
        }
        catch (Win32Exception error)
        {
            var advice = command[0].Contains(' ') ? " Each argument is an item of its own, as in [pass, show, openai]." : "";
            throw new FetchException($"'{command[0]}' cannot be run: {Marshal.GetPInvokeErrorMessage(error.NativeErrorCode)}.{advice}");
        }
    }
}
