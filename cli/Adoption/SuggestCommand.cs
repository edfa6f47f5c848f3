using System.CommandLine;
using Rein.Cli.Flags;
using Rein.Cli.Targets;
using Rein.Cli.Terminal;
using Rein.Cli.Traffic;
using Rein.Common;
using Rein.Operator.Face;

namespace Rein.Cli.Adoption;

internal static class SuggestCommand
{
    public static Command Create()
    {
        var agent = SharedOptions.Agent("The agent.");
        agent.Required = true;
        var since = new Option<string>("--since") { Description = AdminProtocol.MomentAdvice, HelpName = "WHEN", DefaultValueFactory = _ => "7d" };
        var command = new Command("suggest", "Write the smallest Policy that allows what an agent has been seen to try. Review it first.")
        {
            agent, since,
        };
        var targets = new TargetOptions(command, allNamespaces: false);
        command.SetAction(async (parsed, _) =>
        {
            using var target = await targets.OpenAsync(parsed);
            var (name, period) = (parsed.GetRequiredValue(agent), parsed.GetRequiredValue(since));
            var suggestion = new Suggestion(name);
            await foreach (var record in LedgerEntry.TrafficOf(target, name, period))
            {
                suggestion.Add(record);
            }

            if (suggestion.IsEmpty)
            {
                throw new UserException(
                    $"Agent '{name}' has no requests to go by since {period}. Check the name and the namespace, or run it first.");
            }

            suggestion.Lines().ToList().ForEach(Output.Line);
        });
        return command;
    }
}
