using System.CommandLine;
using System.Text.Json;
using Rein.Cli.Targets;
using Rein.Cli.Terminal;
using Rein.Operator.Views;

namespace Rein.Cli.Approving;

internal static class ApprovalsCommand
{
    private const int ParamsWidth = 60;

    public static Command Create()
    {
        var id = new Argument<string?>("id") { Description = "Show this one in full.", Arity = ArgumentArity.ZeroOrOne };
        var all = new Option<bool>("--all") { Description = "Also list those that were decided or have expired." };
        var command = new Command("approvals", "List the calls that are waiting for a person, or show one with all its parameters.") { id, all };
        var output = new Output(command);
        var targets = new TargetOptions(command);
        command.SetAction(async (parsed, cancellationToken) =>
        {
            using var target = targets.Connect(parsed);
            if (parsed.GetValue(id) is { } name)
            {
                var approval = await target.GetAsync<ApprovalView>($"approvals/{TargetOptions.ValidName(name)}");
                if (!output.TryJson(parsed, approval))
                {
                    Describe(approval);
                }

                return;
            }

            var status = parsed.GetValue(all) ? null : ApprovalView.Pending;
            output.List(
                parsed,
                await target.ListAsync<ApprovalView>("approvals", [("status", status)]).ToListAsync(cancellationToken),
                "No call is waiting for approval.",
                (target.AllNamespaces ? "NAMESPACE" : null, approval => approval.Namespace),
                ("ID", approval => approval.Id),
                (status is null ? "STATUS" : null, approval => approval.Status),
                (status is null ? "BY" : null, approval => approval.Approver),
                ("AGENT", approval => approval.AgentId),
                ("OPERATION", approval => Output.Shorten(approval.Operation, ParamsWidth)),
                ("RULE", approval => approval.Rule),
                ("EXPIRES", TimeLeft),
                ("PARAMS", approval => Output.Shorten(approval.Params, ParamsWidth)));
        });
        return command;
    }

    private static string? TimeLeft(ApprovalView approval)
    {
        var end = approval.Status switch
        {
            ApprovalView.Pending => approval.ExpiresAt,
            "approved" => approval.StandsUntil,
            _ => null,
        };
        return end - DateTimeOffset.UtcNow is { Ticks: > 0 } left ? $"in {Output.Span(left)}" : null;
    }

    private static void Describe(ApprovalView approval)
    {
        (string Label, string? Value)[] facts =
        [
            ("ID", approval.Id),
            ("Status", approval.Used ? $"{approval.Status}, and used" : approval.Status),
            ("Expires", TimeLeft(approval)),
            ("By", approval.Approver),
            ("Comment", approval.Comment),
            ("Agent", $"{approval.Namespace}/{approval.AgentId}"),
            ("Connector", approval.Connector),
            ("Operation", approval.Operation),
            ("Rule", $"{approval.Rule} of Policy {approval.Policy}"),
            ("Message", approval.Message),
        ];
        foreach (var (label, value) in facts.Where(fact => fact.Value is not null))
        {
            Output.Line($"{label + ":",-11}{value}");
        }

        Output.Line(approval.ParamsTruncated ? "Params, of which the end is cut off and cannot be seen:" : "Params:");
        Console.WriteLine(Lay(approval.Params));
    }

    private static string Lay(string parameters)
    {
        try
        {
            return Output.ToJson(JsonElement.Parse(parameters));
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return Messages.Printable(parameters);
        }
    }
}
