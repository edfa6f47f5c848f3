using System.CommandLine;
using System.Text.Json.Nodes;
using Rein.Cli.Targets;
using Rein.Cli.Terminal;
using Rein.Common;
using Rein.Operator.Admin;
using Rein.Operator.Admin.Routes;
using Rein.Operator.Face.Cluster;
using Rein.Sidecar.Face;

namespace Rein.Cli.Doctor;

internal static class DoctorCommand
{
    public static Command Create()
    {
        var command = new Command("doctor", "Check the install, and find pods that should have a sidecar and do not. Exits 1 on a failure.");
        var output = new Output(command);
        var targets = new TargetOptions(command);
        command.SetAction(async (parsed, _) =>
        {
            using var target = targets.Connect(parsed);

            // A pod that escaped matters wherever it is, so unlike other commands this one looks everywhere unless told not to.
            var ns = targets.NamesNamespace(parsed) && !target.AllNamespaces ? target.Namespace! : "";
            var findings = target is ClusterTarget cluster
                ? await cluster.Client.CheckAsync(ns)
                : [await TryAsync("agents", AgentsAsync(target))];
            findings.Add(await TryAsync("admin API", SessionAsync(target)));
            findings.Add(await TryAsync("ledger", LedgerAsync(target)));
            findings.Add(await PricesAsync(target));
            output.List(parsed, findings, "", ("RESULT", found => found.Result), ("CHECK", found => found.Check), ("DETAIL", found => found.Detail));
            return findings.Exists(found => found.IsFailure()) ? 1 : 0;
        });
        return command;
    }

    private static async Task<Finding> TryAsync(string check, Task<string> success)
    {
        try
        {
            return Finding.Ok(check, await success);
        }
        catch (UserException error)
        {
            return Finding.Fail(check, error.Message);
        }
    }

    private static async Task<string> SessionAsync(Target target) => $"It knows you as {(await target.GetAsync<SessionView>("session")).User}.";

    /// <summary>The built-in prices are taken to be those of this rein's version.</summary>
    private static async Task<Finding> PricesAsync(Target target)
    {
        const int StaleDays = 90;
        var date = BuiltInPrices.Date;
        try
        {
            date = (await target.GetAsync<SessionView>("session")).PricesDate is { } refreshed && refreshed > date ? refreshed : date;
        }
        catch (UserException error)
        {
            return Finding.Skip("prices", error.Message);
        }

        var days = DateOnly.FromDateTime(DateTime.UtcNow).DayNumber - date.DayNumber;
        var age = $"They are of {date:O}, and {days} {(days == 1 ? "day" : "days")} old.";
        return days > StaleDays ? Finding.Warn("prices", $"{age} Apply what rein prices prints.") : Finding.Ok("prices", age);
    }

    private static async Task<string> LedgerAsync(Target target)
    {
        var latest = await target.GetAsync<Page<JsonObject>>("events", ("limit", 1));
        return latest.Items is [var record] ? $"Its latest record here is from {record["time"]}." : "It has no record here yet.";
    }

    private static async Task<string> AgentsAsync(Target target)
    {
        var agents = await target.ListAsync<AgentView>("agents", []).ToListAsync();
        return agents.Where(agent => agent.LaggingPods.Count > 0).Select(agent => agent.AgentId).ToList() is [_, ..] lagging
            ? throw new UserException($"The sidecar has not acknowledged the config of {string.Join(", ", lagging)}. See rein serve's output.")
            : "The sidecar has acknowledged the config of every agent.";
    }
}
