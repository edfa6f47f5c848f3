using System.CommandLine;
using Rein.Cli.Targets;
using Rein.Cli.Terminal;
using Rein.Operator.Admin;

namespace Rein.Cli.Agents;

internal static class AgentsCommand
{
    public static Command Create()
    {
        var name = new Argument<string?>("name") { Description = "Only this agent.", Arity = ArgumentArity.ZeroOrOne };
        var command = new Command("agents", "List agents with their state, the pods that enforce it, and what they have spent.") { name };
        var output = new Output(command);
        var targets = new TargetOptions(command);
        command.SetAction(async (parsed, cancellationToken) =>
        {
            using var target = targets.Connect(parsed);
            var wanted = parsed.GetValue(name);
            List<AgentView> agents = wanted is null || target.AllNamespaces
                ? await target.ListAsync<AgentView>("agents", [])
                    .Where(agent => (wanted ?? agent.AgentId) == agent.AgentId)
                    .ToListAsync(cancellationToken)
                : [await target.GetAsync<AgentView>($"agents/{TargetOptions.ValidName(wanted)}")];
            output.List(
                parsed,
                agents,
                target.AllNamespaces ? "No agents found." : "No agents found in this namespace. -A lists those of all.",
                (target.AllNamespaces ? "NAMESPACE" : null, agent => agent.Namespace),
                ("NAME", agent => agent.AgentId),
                ("STATE", agent => agent.Status),
                ("PODS", agent => $"{agent.EnforcingPods}/{agent.Pods}"),
                ("TODAY", agent => agent.Spend?.Text ?? "unknown"),
                ("BUDGET", agent => agent.Budgets?.MaxBy(budget => budget.Spent / Math.Max(budget.Limit, 1e-9m))?.Text),
                ("REASON", Explain));
        });
        return command;
    }

    private static string? Explain(AgentView agent) => agent switch
    {
        { BlockedBy: { } policy } => $"{agent.Reason} (by {policy})".Trim(),
        { HeldBy: { } holder } => $"{agent.Reason} (held by {holder})".Trim(),
        { Status: AgentView.Active, BlockedConnectors: [_, ..] connectors } => $"blocked at {string.Join(", ", connectors)}",
        _ => agent.Reason,
    };
}
