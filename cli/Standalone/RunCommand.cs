using System.CommandLine;
using System.Diagnostics;
using Rein.Cli.Flags;
using Rein.Cli.Grants;
using Rein.Cli.Terminal;
using Rein.Common.Files;
using Rein.Common.Pods;
using Rein.Policy;

namespace Rein.Cli.Standalone;

internal static class RunCommand
{
    public static Command Create()
    {
        var manifests = SharedOptions.Manifests();
        var agent = SharedOptions.Agent("The agent that the program runs as.");
        agent.Required = true;
        var ns = SharedOptions.Namespace();
        var upstream = new UpstreamOptions();
        var ledger = SharedOptions.State("The folder for grants, blocks and the ledger, so that they carry over between runs.");
        var admin = SharedOptions.Admin();
        var program = new Argument<string[]>("command") { Description = "The program and its arguments, after --.", Arity = ArgumentArity.OneOrMore };

        var command = new Command("run", "Run one program as an agent, with proxy, trust and placeholder variables set.")
        {
            manifests, agent, ns, ledger, admin, program,
        };
        upstream.AddTo(command);
        command.SetAction(async (parsed, _) =>
        {
            using var state = new TemporaryDirectory();
            var summary = new RunSummary();
            var options = new MeshOptions
            {
                ManifestPath = parsed.GetRequiredValue(manifests),
                StateDirectory = state.Path,
                LedgerDirectory = Path.GetFullPath(parsed.GetRequiredValue(ledger)),
                BlockDirectory = Path.GetFullPath(parsed.GetRequiredValue(ledger)),
                Grants = GrantLocation.Of(parsed.GetRequiredValue(ledger)),
                AdminPort = SharedOptions.AdminPort(parsed.GetValue(admin), parsed.GetRequiredValue(ledger)),
                ConfigureOperator = hosted => hosted.WithNotifications(),
                Agent = parsed.GetRequiredValue(agent),
                Namespace = parsed.GetValue(ns),
                UpstreamCaBundle = upstream.CaBundle(parsed),
                UpstreamProxy = upstream.Proxy(parsed),
                Folders = new Folders(Environment.CurrentDirectory, Environment.GetEnvironmentVariable("HOME"), Path.GetTempPath()),
                Record = record => summary.Add(record).ToList().ForEach(Messages.Say),
            };
            return await RunAsync(options, parsed.GetRequiredValue(program), summary);
        });
        return command;
    }

    private static async Task<int> RunAsync(MeshOptions options, string[] program, RunSummary summary)
    {
        RunLog? log = null;
        string? run = null;
        try
        {
            await using var mesh = await StandaloneMesh.StartAsync(options);
            var start = await PrepareAsync(mesh, options, program);
            start.Environment[PodContract.RunVariable] = run = mesh.Sidecar.RunId;
            log = new RunLog(options.LedgerDirectory!, options.Agent);
            return await ChildProcess.RunAsync(start);
        }
        finally
        {
            log?.Dispose();
            summary.Lines().ToList().ForEach(Messages.Say);
            if (summary.Lines().Any())
            {
                Messages.Say($"timeline: rein runs {run}");
            }

            if (log is { Exists: true })
            {
                Messages.Say($"log: {log.Path}");
            }
        }
    }

    private static async Task<ProcessStartInfo> PrepareAsync(StandaloneMesh mesh, MeshOptions options, string[] program)
    {
        await mesh.Operator.AwaitCredentialsAsync(options.Agent);
        var setup = mesh.Operator.SetupOf(options.Agent);
        if (!setup.HasPolicy)
        {
            Messages.Say($"No Policy applies to agent '{options.Agent}' in namespace '{mesh.Operator.Namespace}', so it can reach nothing.");
        }

        var start = ChildProcess.Describe(program);
        ChildEnvironment.Govern(start.Environment, setup, mesh.ProxyPort, options.StateDirectory);
        Launchers.Prepare(start, options.StateDirectory);
        if (ChildEnvironment.RealKeysIn(start.Environment) is [_, ..] names)
        {
            Messages.Say($"The program can read the keys in {string.Join(", ", names)}. Give each a Credential, or unset it.");
        }

        return start;
    }
}
