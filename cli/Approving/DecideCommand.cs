using System.CommandLine;
using Rein.Cli.Targets;
using Rein.Cli.Terminal;
using Rein.Operator.Face;
using Rein.Operator.Views;

namespace Rein.Cli.Approving;

/// <summary><c>rein approve</c> and <c>rein deny</c>.</summary>
internal static class DecideCommand
{
    private const string Approves = "Let one held call through, once.";
    private const string Denies = "Refuse a held call, or withdraw an approval that is unused or still stands.";

    public static Command Create(bool approves)
    {
        var id = new Argument<string>("id") { Description = "The approval, as rein approvals lists it." };
        var comment = new Option<string?>("--comment")
        {
            Description = "Why. It is recorded, and the agent reads it in a refusal.",
            HelpName = "TEXT",
        };
        var duration = new Option<string?>("--for")
        {
            Description = "For this long, such as 15m, also let through whatever this rule holds of this agent and operation, with any parameters.",
            HelpName = "DURATION",
        };

        var command = approves ? new Command("approve", Approves) { id, comment, duration } : new Command("deny", Denies) { id, comment };
        var output = new Output(command);
        var targets = new TargetOptions(command, allNamespaces: false);
        command.SetAction(async (parsed, _) =>
        {
            using var target = targets.Connect(parsed);
            var change = new ApprovalChange(command.Name, parsed.GetValue(duration), parsed.GetValue(comment));
            var route = $"approvals/{TargetOptions.ValidName(parsed.GetRequiredValue(id))}";
            var decided = await target.CallAsync<ApprovalView>(HttpMethod.Post, route, change);
            if (!output.TryJson(parsed, decided))
            {
                Output.Line(AdminProtocol.Summary(decided));
            }
        });
        return command;
    }
}
