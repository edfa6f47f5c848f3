using System.CommandLine;
using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Cli.Flags;
using Rein.Cli.Targets;
using Rein.Cli.Terminal;
using Rein.Common;
using Rein.Operator.Admin;
using Rein.Operator.Face;

namespace Rein.Cli.Traffic;

internal static class RunsCommand
{
    public static Command Create()
    {
        var id = new Argument<string?>("id") { Description = "A run, to print its timeline.", Arity = ArgumentArity.ZeroOrOne };
        var agent = SharedOptions.Agent("Only this agent's.");
        var tail = new Option<int>("--tail") { Description = "How many of the latest runs to list.", DefaultValueFactory = _ => 50 };
        var command = new Command("runs", "List runs with their cost and outcome, or print what one did.") { id, agent, tail };
        var output = new Output(command);
        var targets = new TargetOptions(command);
        command.SetAction(async (parsed, cancellationToken) =>
        {
            var count = parsed.GetValue(tail) is > 0 and var valid ? valid : throw new UserException("--tail takes 1 or more.");
            using var target = await targets.OpenAsync(parsed);
            (string, object?)[] query = [("agent", parsed.GetValue(agent)), ("run", parsed.GetValue(id))];
            var runs = await target.ListAsync<RunView>("runs", [.. query, ("limit", Math.Min(count, AdminProtocol.MaxPageSize))])
                .Take(count).ToListAsync(cancellationToken);
            if (parsed.GetValue(id) is not { } run)
            {
                output.List(parsed, runs, "No run has made a request yet.", Columns(target));
                return;
            }

            var timeline = runs is []
                ? throw new UserException($"No run has the ID '{run}'. rein runs lists them.")
                : target.ListAsync<JsonObject>("events", [.. query, ("after", 0)]);
            await (output.Format(parsed) == "json" ? PrintJsonAsync(runs[0], timeline) : PrintAsync(runs, timeline, target));
        });
        return command;
    }

    private static (string?, Func<RunView, object?>)[] Columns(Target target) =>
    [
        (target.AllNamespaces ? "NAMESPACE" : null, run => run.Namespace),
        ("RUN", run => run.RunId),
        ("AGENT", run => run.AgentId),
        ("STARTED", run => run.StartedAt.ToLocalTime().ToString("MM-dd HH:mm:ss", CultureInfo.InvariantCulture)),
        ("LASTED", run => Output.Span(run.LastSeenAt - run.StartedAt)),
        ("REQUESTS", run => run.Requests),
        ("DENIED", run => run.Denied),
        ("COST", run => run.CostText),
        ("MARKS", run => string.Join(',', run.Marks)),
        ("OUTCOME", run => run.Reason is null ? run.Outcome : $"{run.Outcome}: {Output.Shorten(run.Reason, 60)}"),
    ];

    private static async Task PrintAsync(List<RunView> runs, IAsyncEnumerable<JsonObject> timeline, Target target)
    {
        Output.Table(runs, Columns(target));
        foreach (var budget in runs.SelectMany(run => run.Budgets ?? []))
        {
            Output.Line($"Budget {budget.Name}: {budget.Text}");
        }

        Console.WriteLine();
        await foreach (var record in timeline)
        {
            Console.WriteLine(EventLines.Of(LedgerEntry.From(record), target.AllNamespaces));
        }
    }

    private static async Task PrintJsonAsync(RunView run, IAsyncEnumerable<JsonObject> timeline)
    {
        var whole = JsonSerializer.SerializeToNode(run, AdminProtocol.Json)!;
        whole["events"] = new JsonArray([.. await timeline.ToListAsync()]);
        Console.WriteLine(Output.ToJson(whole));
    }
}
