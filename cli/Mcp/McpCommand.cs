using System.CommandLine;
using Rein.Cli.Flags;
using Rein.Cli.Standalone;
using Rein.Cli.Terminal;
using Rein.Cli.Workspaces.Programs;
using Rein.Common.Files;
using Rein.Operator.Hosting.Standalone;
using Rein.Sidecar.Core.Records;
using Rein.Sidecar.Face;

namespace Rein.Cli.Mcp;

internal static class McpCommand
{
    private const string DefaultConnector = StandaloneOperator.StdioConnector;

    public static Command Create()
    {
        var manifests = SharedOptions.Manifests();
        var agent = SharedOptions.Agent("The agent whose rules apply.");
        agent.Required = true;
        var ns = SharedOptions.Namespace();
        var upstream = new UpstreamOptions();
        var connector = new Option<string>("--connector")
        {
            Description = "The connector that the server stands for. Its actions and blocks apply, and rules read it as context.connector.",
            HelpName = "NAME",
            DefaultValueFactory = _ => DefaultConnector,
        };
        var admin = SharedOptions.Admin();
        var kept = SharedOptions.State("With --admin, the folder through which other commands find this process.");
        var server = new Argument<string[]>("command") { Description = "The server and its arguments, after --.", Arity = ArgumentArity.OneOrMore };

        var command = new Command("mcp", "Run an MCP server over stdio, with an agent's rules on its tools.")
        {
            manifests, agent, ns, connector, admin, kept, server,
        };
        upstream.AddTo(command);
        command.SetAction(async (parsed, _) =>
        {
            using var state = new TemporaryDirectory();
            await using var mesh = await StandaloneMesh.StartAsync(new MeshOptions
            {
                ManifestPath = parsed.GetRequiredValue(manifests),
                StateDirectory = state.Path,
                LedgerDirectory = parsed.GetValue(admin) ? Path.GetFullPath(parsed.GetRequiredValue(kept)) : null,
                BlockDirectory = Path.GetFullPath(parsed.GetRequiredValue(kept)),
                AdminPort = SharedOptions.AdminPort(parsed.GetValue(admin), parsed.GetRequiredValue(kept)),
                Agent = parsed.GetRequiredValue(agent),
                Namespace = parsed.GetValue(ns),
                UpstreamCaBundle = upstream.CaBundle(parsed),
                UpstreamProxy = upstream.Proxy(parsed),
                Record = ShowDenial,
            });
            return await RunAsync(mesh.Sidecar, parsed.GetRequiredValue(agent), parsed.GetRequiredValue(connector), parsed.GetRequiredValue(server));
        });
        return command;
    }

    private static Task<int> RunAsync(EmbeddedSidecar sidecar, string agent, string connector, string[] server)
    {
        if (connector != DefaultConnector && !sidecar.KnowsConnector(connector))
        {
            Messages.Say($"No Policy of agent '{agent}' defines the connector '{connector}', so only rules apply, and no list of actions.");
        }

        var start = ChildProcess.Describe(server);
        (start.RedirectStandardInput, start.RedirectStandardOutput) = (true, true);
        return ChildProcess.RunAsync(start, described => new PlainProgram(described),
            child => sidecar.RelayStdioAsync(connector, child, Messages.Say));
    }

    private static void ShowDenial(TrafficRecord record)
    {
        if (record.Verdict == "denied")
        {
            Messages.Say($"denied {record.Operation} ({record.Reason}{(record.Rule is null ? "" : $", rule {record.Rule}")})");
        }
    }
}
