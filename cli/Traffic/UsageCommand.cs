using System.CommandLine;
using System.Globalization;
using Rein.Cli.Flags;
using Rein.Cli.Targets;
using Rein.Cli.Terminal;
using Rein.Common;
using Rein.Operator.Face;
using Rein.Operator.Views;

namespace Rein.Cli.Traffic;

internal static class UsageCommand
{
    public static Command Create()
    {
        var agent = SharedOptions.Agent("Only this agent's.");
        var since = new Option<string>("--since") { Description = AdminProtocol.MomentAdvice, HelpName = "WHEN", DefaultValueFactory = _ => "24h" };
        var until = new Option<string?>("--until") { Description = "The end of the period. By default now.", HelpName = "WHEN" };
        var by = new Option<string>("--by")
        {
            Description = "What to keep apart: any of agent, model, and hour or day, with commas.",
            HelpName = "KEYS",
            DefaultValueFactory = _ => "agent,model",
        };

        var command = new Command("usage", "Sum requests, tokens and cost. The period is widened to whole hours.") { agent, since, until, by };
        var output = new Output(command, "csv");
        var targets = new TargetOptions(command);
        command.SetAction(async (parsed, cancellationToken) =>
        {
            var keys = parsed.GetRequiredValue(by).Split(',', StringSplitOptions.TrimEntries);
            if (keys.Except(["agent", "model", "hour", "day"]).FirstOrDefault() is { } unknown)
            {
                throw new UserException($"--by: '{unknown}' is not one of agent, model, hour, day.");
            }

            using var target = await targets.OpenAsync(parsed);
            (string, object?)[] query =
            [
                ("agent", parsed.GetValue(agent)),
                ("since", parsed.GetValue(since)),
                ("until", parsed.GetValue(until)),
                ("by", string.Join(',', keys.Select(key => key is "hour" or "day" ? "time" : key))),
                ("step", keys.Contains("day") ? "day" : "hour"),
            ];
            if (output.Format(parsed) == "csv")
            {
                await PrintCsvAsync(target, query);
                return;
            }

            output.List(
                parsed,
                await target.ListAsync<UsageView>("usage", query).ToListAsync(cancellationToken),
                "No requests in this period.",
                (keys.Contains("day") ? "DAY" : null, row => row.Time?.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture)),
                (keys.Contains("hour") ? "HOUR (UTC)" : null, row => row.Time?.ToString("yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture)),
                (keys.Contains("agent") && target.AllNamespaces ? "NAMESPACE" : null, row => row.Namespace),
                (keys.Contains("agent") ? "AGENT" : null, row => row.AgentId),
                (keys.Contains("model") ? "MODEL" : null, row => row.Model),
                ("REQUESTS", row => row.Requests),
                ("DENIED", row => row.Denied),
                ("TOKENS IN", row => row.InputTokens),
                ("TOKENS OUT", row => row.OutputTokens),
                ("COST", row => row.Text));
        });
        return command;
    }

    private static async Task PrintCsvAsync(Target target, (string, object?)[] query)
    {
        using var response = await target.OpenAsync(HttpMethod.Get, "usage/export", null, query);
        using var lines = new StreamReader(await response.Content.ReadAsStreamAsync());
        while (await lines.ReadLineAsync() is { } line)
        {
            Output.Line(line);
        }
    }
}
