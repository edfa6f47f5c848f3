using System.CommandLine;
using Rein.Cli.Flags;
using Rein.Cli.Terminal;

namespace Rein.Cli.Workspaces.Scratch;

internal static class CleanCommand
{
    public static Command Create()
    {
        var state = SharedOptions.State("The state folder of the runs.");
        var command = new Command("clean", "Remove the services and temporary folders that crashed runs have left.") { state };
        command.SetAction(parsed =>
        {
            var isClean = true;
            foreach (var (run, processes) in ScratchFolder.RemoveAbandoned(parsed.GetRequiredValue(state)))
            {
                Output.Line($"run {run}: removed its folder{(processes > 0 ? $", and ended {processes} of its processes" : "")}");
                isClean = false;
            }

            if (isClean)
            {
                Output.Line("Nothing to clean.");
            }
        });
        return command;
    }
}
