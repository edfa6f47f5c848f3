using System.CommandLine;
using Rein.Cli.Bundled;

namespace Rein.Cli.Completion;

internal static class CompletionCommand
{
    public static Command Create()
    {
        var shell = new Argument<string>("shell") { Description = "The shell, or kubectl for the program that completes kubectl rein." };
        shell.AcceptOnlyFromAmong("bash", "zsh", "fish", "powershell", "kubectl");
        var command = new Command("completion", "Print the script with which a shell completes rein's commands and flags.") { shell };
        command.SetAction(parsed => Console.Write(BundledFolder.CompletionScripts.Files[parsed.GetRequiredValue(shell)]));
        return command;
    }
}
