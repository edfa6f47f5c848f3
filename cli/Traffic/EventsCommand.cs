using System.CommandLine;
using System.Text.Json.Nodes;
using Rein.Cli.Flags;
using Rein.Cli.Targets;
using Rein.Cli.Terminal;
using Rein.Common;
using Rein.Operator.Face;

namespace Rein.Cli.Traffic;

internal static class EventsCommand
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(500);

    public static Command Create()
    {
        var follow = new Option<bool>("--follow", "-f", "--watch", "-w") { Description = "Keep printing records as they arrive." };
        var tail = new Option<int>("--tail") { Description = "How many of the latest to print, up to 1000.", DefaultValueFactory = _ => 50 };
        Option<string?>[] filters =
        [
            SharedOptions.Agent("Only this agent's.")!,
            new Option<string?>("--verdict") { Description = "Only those with this verdict." }.AcceptOnlyFromAmong([.. AdminProtocol.Verdicts]),
            new("--reason") { Description = "Only those denied for this reason, such as egress_denied.", HelpName = "REASON" },
            new("--connector") { Description = "Only calls to this connector.", HelpName = "NAME" },
            new("--model") { Description = "Only calls of this model.", HelpName = "NAME" },
            new("--run") { Description = "Only those of this run.", HelpName = "ID" },
            new("--host") { Description = "Only calls to this host.", HelpName = "NAME" },
            new("--trace") { Description = "Only those with this trace ID.", HelpName = "ID" },
            new("--since") { Description = AdminProtocol.MomentAdvice, HelpName = "WHEN" },
        ];

        var command = new Command("events", "Print what agents did and what people changed, oldest first.") { follow, tail };
        Array.ForEach(filters, command.Add);
        var output = new Output(command);
        var targets = new TargetOptions(command);
        command.SetAction(async (parsed, cancellationToken) =>
        {
            var count = parsed.GetValue(tail) is >= 0 and <= AdminProtocol.MaxPageSize and var valid
                ? valid
                : throw new UserException($"--tail takes 0 to {AdminProtocol.MaxPageSize}. For all records, use rein audit export.");
            using var target = await targets.OpenAsync(parsed);
            (string, object?)[] query = [.. filters.Select(filter => (filter.Name[2..], (object?)parsed.GetValue(filter)))];
            var isJson = output.Format(parsed) == "json";
            void Print(JsonObject record) =>
                Console.WriteLine(isJson ? Output.ToJson(record, indented: false) : EventLines.Of(LedgerEntry.From(record), target.AllNamespaces));

            var latest = await target.ListAsync<JsonObject>("events", [.. query, ("limit", Math.Max(count, 1))]).Take(Math.Max(count, 1))
                .ToListAsync(cancellationToken);
            latest.Take(count).Reverse().ToList().ForEach(Print);
            if (parsed.GetValue(follow))
            {
                await FollowAsync(target, query, latest is [var newest, ..] ? LedgerEntry.From(newest).Seq : 0, Print);
            }
            else if (latest.Count == 0)
            {
                Messages.Say("No record matches.");
            }
        });
        return command;
    }

    /// <summary>It goes by sequence numbers, so it rides out a restart of the operator and misses nothing.</summary>
    private static async Task FollowAsync(Target target, (string, object?)[] query, long after, Action<JsonObject> print)
    {
        var stopping = Signals.WaitForStopAsync();
        string? lastFailure = null;
        while (await Task.WhenAny(stopping, Task.Delay(PollInterval)) != stopping)
        {
            try
            {
                var arrived = target.ListAsync<JsonObject>("events", [.. query, ("after", after)]);
                await foreach (var record in arrived.TakeWhile(_ => !stopping.IsCompleted))
                {
                    print(record);
                    after = LedgerEntry.From(record).Seq;
                }

                lastFailure = null;
            }
            catch (UserException error)
            {
                if (error.Message != lastFailure)
                {
                    Messages.Say($"{lastFailure = error.Message} Trying again.");
                }
            }
        }
    }
}
