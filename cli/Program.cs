using System.CommandLine;
using Rein.Cli.Adoption;
using Rein.Cli.Agents;
using Rein.Cli.Approving;
using Rein.Cli.Audit;
using Rein.Cli.Bundled;
using Rein.Cli.Completion;
using Rein.Cli.Dashboard;
using Rein.Cli.Demo;
using Rein.Cli.Doctor;
using Rein.Cli.Explain;
using Rein.Cli.Grants;
using Rein.Cli.Installing;
using Rein.Cli.Mcp;
using Rein.Cli.Policies;
using Rein.Cli.Prices;
using Rein.Cli.Standalone;
using Rein.Cli.Terminal;
using Rein.Cli.Traffic;
using Rein.Cli.Workspaces.Evaluations;
using Rein.Cli.Workspaces.Running;
using Rein.Cli.Workspaces.Sandboxing.Network;
using Rein.Cli.Workspaces.Scratch;
using Rein.Cli.Workspaces.Worktrees;
using Rein.Common;

namespace Rein.Cli;

internal static class Program
{
    public static RootCommand CreateRoot() => new("Rein governs what AI agents can do on the network.")
    {
        AgentsCommand.Create(),
        BlockCommand.Create(blocks: true),
        BlockCommand.Create(blocks: false),
        ApprovalsCommand.Create(),
        DecideCommand.Create(approves: true),
        DecideCommand.Create(approves: false),
        RunsCommand.Create(),
        EventsCommand.Create(),
        UsageCommand.Create(),
        DashboardCommand.Create(),
        DoctorCommand.Create(),
        SuggestCommand.Create(),
        ReplayCommand.Create(),
        InstallCommand.Create(),
        UninstallCommand.Create(),
        ExamplesCommand.Create(),
        DemoCommand.Create(),
        ServeCommand.Create(),
        RunCommand.Create(),
        EvalCommand.Create(),
        WorktreeCommand.Create(),
        CleanCommand.Create(),
        AuditCommand.Create(),
        McpCommand.Create(),
        PinsCommand.Create(),
        GrantCommand.Create(),
        PricesCommand.Create(),
        ExplainCommand.Create(),
        ValidateCommand.Create(),
        TestCommand.Create(),
        CompletionCommand.Create(),
    };

    public static int Main(string[] args) => args switch
    {
        [NetworkHolder.Argument] => NetworkHolder.Run(),
        [Candidates.Argument, .. var words] => Candidates.Print(CreateRoot(), words),
        _ => RunAsync(args).GetAwaiter().GetResult(),
    };

    private static async Task<int> RunAsync(string[] args)
    {
        if (args is ["run" or "mcp" or "serve", ..])
        {
            HeadStart.Begin();
        }

        // An argument that starts with @ is an npm scope or a curl body far more often than a response file.
        var parsed = CreateRoot().Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        try
        {
            // Commands that stay up handle signals themselves.
            return await parsed.InvokeAsync(new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
        }
        catch (Exception error) when (error is UserException or IOException or UnauthorizedAccessException)
        {
            Messages.Say(error.Message);
            return 1;
        }
    }
}
