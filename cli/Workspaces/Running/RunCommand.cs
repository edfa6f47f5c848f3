using System.CommandLine;
using System.Diagnostics;
using Rein.Cli.Flags;
using Rein.Cli.Terminal;
using Rein.Cli.Workspaces.Cases;
using Rein.Cli.Workspaces.Programs;
using Rein.Cli.Workspaces.Scratch;
using Rein.Cli.Workspaces.Worktrees;
using Rein.Common.Runs;

namespace Rein.Cli.Workspaces.Running;

internal static class RunCommand
{
    public static Command Create()
    {
        var flags = new WorkspaceFlags();
        var admin = SharedOptions.Admin();
        var sandbox = new Option<bool>("--sandbox") { Description = "Leave the program no way out but the sidecar, and no files but its project's." };
        var worktree = new Option<string?>("--worktree") { Description = "Run in a Git worktree of this branch.", HelpName = "BRANCH" };
        var record = new Option<string?>("--record") { Description = "Write the run as a case for rein eval.", HelpName = "FILE" };
        var program = new Argument<string[]>("command") { Description = "The program and its arguments, after --.", Arity = ArgumentArity.OneOrMore };

        var command = new Command("run", "Run one program as an agent, with proxy, trust and placeholder variables set.")
        {
            sandbox, worktree, record, admin, program,
        };
        flags.AddTo(command);
        command.SetAction(async (parsed, _) =>
        {
            var options = flags.Read(parsed, parsed.GetValue(sandbox));
            var (state, run, words) = (options.Mesh.StateDirectory, RunNames.New(), parsed.GetRequiredValue(program));
            var recording = parsed.GetValue(record) is { } file ? new Recording(file) : null;
            options = options with
            {
                Mesh = options.Mesh with { AdminPort = SharedOptions.AdminPort(parsed.GetValue(admin), state) },
                Observer = recording is null ? null : recording.Conversation.Add,
            };

            using var lease = parsed.GetValue(worktree) is { } branch ? await WorktreeLease.TakeAsync(state, branch, run) : null;
            if (lease is not null)
            {
                Messages.Say($"worktree: {lease.Top}");
                (options, words) = (options.In(lease.Top, lease.WorkingFolder), Commands.MoveTo(lease.WorkingFolder, words));
            }

            using var interruption = new Interruption();
            using var scratch = new ScratchFolder(state, run);
            try
            {
                return await RunAsync(options, scratch, words, recording, interruption.Token);
            }
            catch (OperationCanceledException) when (interruption.Token.IsCancellationRequested)
            {
                return interruption.ExitCode;
            }
        });
        return command;
    }

    private static async Task<int> RunAsync(
        WorkspaceOptions options,
        ScratchFolder scratch,
        string[] program,
        Recording? recording,
        CancellationToken cancellationToken)
    {
        var summary = new RunSummary();
        options = options with { Mesh = options.Mesh with { Record = record => summary.Add(record).ToList().ForEach(Messages.Say) } };
        var workspace = new Workspace(options, scratch);
        RunLog? log = null;
        string[] secrets;
        int exitCode;
        try
        {
            await workspace.OpenAsync(cancellationToken);
            var start = Prepare(workspace, options.Mesh.Agent, program);
            cancellationToken.ThrowIfCancellationRequested();
            log = new RunLog(options.Mesh.StateDirectory, options.Mesh.Agent);
            exitCode = await ChildProcess.RunAsync(start, workspace.Start);
            secrets = [.. workspace.Secrets];
        }
        finally
        {
            await workspace.DisposeAsync();
            log?.Dispose();
            Summarise(summary, workspace.Disarmed, scratch.Run, log);
        }

        return recording?.TrySave(program, new Redactor(secrets)) == false && exitCode == 0 ? 1 : exitCode;
    }

    private static ProcessStartInfo Prepare(Workspace workspace, string agent, string[] program)
    {
        if (!workspace.Setup.HasPolicy)
        {
            Messages.Say($"No Policy applies to agent '{agent}' in namespace '{workspace.Mesh.Operator.Namespace}', so it can reach nothing.");
        }

        var start = ChildProcess.Describe(program);
        if (workspace.Govern(start) is [_, ..] names)
        {
            Messages.Say($"The program can read the keys in {string.Join(", ", names)}. Give each a Credential, or unset it.");
        }

        return start;
    }

    private static void Summarise(RunSummary summary, IReadOnlyList<string> disarmed, string run, RunLog? log)
    {
        summary.Lines().ToList().ForEach(Messages.Say);
        foreach (var path in disarmed)
        {
            Messages.Say($"{path} was written in the sandbox, and Git would run it outside. It is set aside as .disabled.");
        }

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
