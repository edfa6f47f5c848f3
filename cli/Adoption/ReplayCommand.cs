using System.CommandLine;
using Rein.Cli.Flags;
using Rein.Cli.Targets;
using Rein.Cli.Terminal;
using Rein.Cli.Traffic;
using Rein.Common;
using Rein.Operator.Admin.Routes;
using Rein.Operator.Face;
using Rein.Sidecar.Face;

namespace Rein.Cli.Adoption;

internal static class ReplayCommand
{
    private const int RequestWidth = 70;

    public static Command Create()
    {
        var manifests = SharedOptions.Manifests();
        manifests.Description = "A file or folder with all the Policies that would be in force, and any Agents whose labels they select.";
        var agent = SharedOptions.Agent("Only this agent's requests.");
        var since = new Option<string>("--since") { Description = AdminProtocol.MomentAdvice, HelpName = "WHEN", DefaultValueFactory = _ => "24h" };
        var exitCode = new Option<bool>("--exit-code") { Description = "Exit 1 if any request would be decided differently." };
        var command = new Command("replay", "Report which recorded requests these manifests would decide differently. Nothing is applied or sent.")
        {
            manifests, agent, since, exitCode,
        };
        var output = new Output(command);
        var targets = new TargetOptions(command, allNamespaces: false);
        command.SetAction(async (parsed, _) =>
        {
            using var target = await targets.OpenAsync(parsed);
            var ns = (await target.GetAsync<SessionView>("session")).Namespace;
            await using var sidecar = new OfflineSidecar("replay");
            var replay = new Replay(Load(parsed.GetRequiredValue(manifests), ns), sidecar);
            await foreach (var record in LedgerEntry.TrafficOf(target, parsed.GetValue(agent), parsed.GetRequiredValue(since)))
            {
                await replay.AddAsync(record);
            }

            var report = replay.Report();
            if (!output.TryJson(parsed, report))
            {
                Print(report);
            }

            return parsed.GetValue(exitCode) && report.Changed > 0 ? 1 : 0;
        });
        return command;
    }

    private static LoadedManifests Load(string path, string ns)
    {
        var loaded = new LoadedManifests(path, ns);
        loaded.Errors.ToList().ForEach(Messages.Report);
        if (loaded.Errors.Count > 0)
        {
            throw new UserException($"{path} has errors, so there is nothing to replay against.");
        }

        return loaded.HasPolicy
            ? loaded
            : throw new UserException($"{path} has no Policy for namespace '{ns}'. If its Policies are for another, give that with -n.");
    }

    private static void Print(ReplayReport report)
    {
        Output.Line($"{report.Changed} of {report.Requests} recorded requests would be decided differently.");
        if (report.Changes.Count > 0)
        {
            Console.WriteLine();
            Output.Table(
                report.Changes,
                ("COUNT", change => change.Count),
                ("AGENT", change => change.AgentId),
                ("REQUEST", change => Output.Shorten(change.Request, RequestWidth)),
                ("WAS", change => change.Was),
                ("WOULD BE", change => change.WouldBe));
        }

        if (report.Unjudged.Count > 0)
        {
            Console.WriteLine("\nThese cannot be judged, because bodies and queries are not stored:");
            Output.Table(report.Unjudged, ("POLICY", rule => rule.Policy), ("RULE", rule => rule.Rule), ("REQUESTS", rule => rule.Requests));
        }

        if (report.Skipped > 0)
        {
            Console.WriteLine(
                $"\nNot replayed: {report.Skipped} more, which a block, a limit or a fault decided, or which went over stdio or to a webhook.");
        }
    }
}
