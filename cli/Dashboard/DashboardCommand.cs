using System.CommandLine;
using Rein.Cli.Flags;
using Rein.Cli.Targets;
using Rein.Cli.Terminal;
using Rein.Operator.Admin.Routes;

namespace Rein.Cli.Dashboard;

internal static class DashboardCommand
{
    public static Command Create()
    {
        var port = SharedOptions.Port("--port", "The loopback port. Zero is any free one.", 0);
        var noBrowser = new Option<bool>("--no-browser") { Description = "Only print the address." };
        var command = new Command("dashboard", "Open the dashboard. What you do there runs with your rights, and is recorded under your name.")
        {
            port, noBrowser,
        };
        var targets = new TargetOptions(command);
        command.SetAction(async (parsed, _) =>
        {
            using var target = targets.Connect(parsed);
            var session = await target.GetAsync<SessionView>("session");
            await using var dashboard = await DashboardHost.StartAsync(target, parsed.GetValue(port));
            var stopping = Signals.WaitForStopAsync();
            Messages.Say($"Showing {target} as {session.User}. The address acts as you, so keep it to yourself. Ctrl+C stops.");
            Console.WriteLine(dashboard.Url);
            if (!parsed.GetValue(noBrowser))
            {
                dashboard.OpenInBrowser();
            }

            await stopping;
        });
        return command;
    }
}
