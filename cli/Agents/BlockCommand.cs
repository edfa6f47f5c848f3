using System.CommandLine;
using Rein.Cli.Targets;
using Rein.Cli.Terminal;
using Rein.Common;
using Rein.Common.Runs;
using Rein.Operator.Admin;
using Rein.Operator.Face.Cluster;

namespace Rein.Cli.Agents;

/// <summary><c>rein block</c> and <c>rein unblock</c>.</summary>
internal static class BlockCommand
{
    private const string Blocks = "Stop an agent, a connector, a run or all agents, and wait for proof. Exits 1 unless every pod enforces it.";
    private const string Unblocks = "Lift the block that rein block made with the same arguments, and wait for proof.";

    public static Command Create(bool blocks)
    {
        var agent = new Argument<string?>("agent") { Description = "The agent.", Arity = ArgumentArity.ZeroOrOne };
        var connector = new Option<string?>("--connector")
        {
            Description = "Only this connector, such as stripe: for the agent if one is named, else for all.",
            HelpName = "NAME",
        };
        var run = new Option<string?>("--run") { Description = "Only this run, as rein runs lists it. The agent's others go on.", HelpName = "ID" };
        var all = new Option<bool>("--all") { Description = "Every agent in the namespace, or with -A in the cluster, and any that starts later." };
        var reason = new Option<string?>("--reason")
        {
            Description = "Why. The agent reads it in each refusal.",
            HelpName = "TEXT",
            Hidden = !blocks,
        };
        var timeout = new Option<string>("--timeout")
        {
            Description = "How long to wait for a cluster's pods. The change stays either way.",
            HelpName = "DURATION",
            DefaultValueFactory = _ => "10s",
        };

        var command = new Command(blocks ? "block" : "unblock", blocks ? Blocks : Unblocks) { agent, connector, run, all, reason, timeout };
        var output = new Output(command);
        var targets = new TargetOptions(command);
        command.SetAction(async (parsed, _) =>
        {
            var scope = ScopeOf(parsed.GetValue(agent), parsed.GetValue(connector), parsed.GetValue(run), parsed.GetValue(all));
            var patience = Durations.Parse(parsed.GetValue(timeout)) is { TotalDays: <= 1 } valid
                ? valid
                : throw new UserException($"--timeout: '{parsed.GetValue(timeout)}' is not a duration of up to a day, such as 30s.");
            using var target = await targets.OpenAsync(parsed);
            if (target.AllNamespaces && scope.Agent is not null)
            {
                throw new UserException("An agent is in one namespace. Give -n in place of -A.");
            }

            var outcome = await target.SetBlockedAsync(scope, blocks, blocks ? parsed.GetValue(reason) : null, patience);
            if (!output.TryJson(parsed, outcome))
            {
                Output.Line($"{scope} {(blocks ? "blocked" : "unblocked")}{Place(target)}: {Tally(outcome)}");
            }

            Warn(outcome, blocks, target);
            return outcome is { Problem: null, StillBlocked: null } ? 0 : 1;
        });
        return command;
    }

    private static BlockScope ScopeOf(string? agent, string? connector, string? run, bool all)
    {
        if (all == ((agent ?? connector ?? run) is not null))
        {
            throw new UserException(
                all
                    ? "--all goes with no agent and no --connector or --run."
                    : "Name an agent, or give --connector or --all. For one run, give --run.");
        }

        if (run is not null && (connector is not null || !RunNames.IsValid(run)))
        {
            throw new UserException(connector is null ? $"'{run}' is the ID of no run: {RunNames.Advice}." : "Give --run or --connector, not both.");
        }

        return new BlockScope(agent is null ? null : TargetOptions.ValidName(agent), connector is null ? null : TargetOptions.ValidName(connector))
        {
            Run = run,
        };
    }

    private static string Place(Target target) => target switch
    {
        { AllNamespaces: true } => " in all namespaces",
        { Namespace: { } ns } => $" in namespace {ns}",
        _ => "",
    };

    private static string Tally(BlockOutcome outcome) => outcome switch
    {
        { Problem: null } => $"enforced on {outcome.EnforcingPods} of {outcome.Pods} pods in {outcome.ElapsedMs} ms",
        _ when outcome.EnforcingPods == outcome.Pods => "saved, but not proven",
        _ => $"saved, but enforced on only {outcome.EnforcingPods} of {outcome.Pods} pods",
    };

    private static void Warn(BlockOutcome outcome, bool blocks, Target target)
    {
        if (outcome.HeldBy is { } holder)
        {
            Messages.Say($"Flux or Argo CD manages this, so the block is held by {holder} until rein unblock, whatever Git says.");
        }

        if (outcome.Problem is { } problem)
        {
            Messages.Say(problem);
        }
        else if (outcome.StillBlocked is { } why)
        {
            Messages.Say($"A Policy still blocks the agent: {why}");
        }
        else if (blocks && outcome.Pods == 0)
        {
            Messages.Say(target is LocalTarget { Host: not null }
                ? "Nothing that it concerns is running. It holds for whatever starts with this state folder."
                : "No running pod is concerned. If you expected some, check the name and the namespace with rein agents -A.");
        }
    }
}
