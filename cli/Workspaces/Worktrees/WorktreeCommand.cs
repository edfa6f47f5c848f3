using System.CommandLine;
using Rein.Cli.Flags;
using Rein.Cli.Terminal;
using Rein.Cli.Workspaces.Programs;

namespace Rein.Cli.Workspaces.Worktrees;

internal static class WorktreeCommand
{
    private const string Clean = "clean";
    private const string Missing = "missing";

    public static Command Create() => new("worktree", "Look after the worktrees of rein run --worktree.") { CreateList(), CreateClean() };

    private static Command CreateList()
    {
        var state = SharedOptions.State("The state folder of the runs.");
        var command = new Command("list", "List them, with the latest run in each.") { state };
        var output = new Output(command);
        command.SetAction(async (parsed, _) =>
        {
            List<Row> rows = [];
            await VisitAsync(parsed.GetRequiredValue(state), (_, note, status) =>
            {
                rows.Add(new Row(note.Branch, status, note.Run, note.Repository, note.Path));
                return Task.CompletedTask;
            });
            output.List(
                parsed,
                rows,
                "There are no worktrees.",
                ("BRANCH", row => row.Branch),
                ("STATUS", row => row.Status),
                ("RUN", row => row.Run),
                ("PATH", row => row.Path));
        });
        return command;
    }

    private static Command CreateClean()
    {
        var state = SharedOptions.State("The state folder of the runs.");
        var command = new Command("clean", "Remove those that are idle and have no uncommitted work. Their branches stay.") { state };
        command.SetAction((parsed, _) => VisitAsync(parsed.GetRequiredValue(state), CleanAsync));
        return command;
    }

    private static async Task CleanAsync(Worktree worktree, WorktreeNote note, string status)
    {
        if (status is not (Clean or Missing))
        {
            Output.Line($"kept {note.Branch}: {status}");
        }
        else if (note.Path != worktree.OwnPath)
        {
            worktree.Forget();
            Output.Line($"kept {note.Branch}: Rein did not make {note.Path}, and no longer lists it");
        }
        else if (await Git.TryAsync(note.Repository, "worktree", "remove", note.Path) is { Succeeded: false } git && status == Clean)
        {
            Output.Line($"kept {note.Branch}: {git.Error.ReplaceLineEndings(" ")}");
        }
        else
        {
            worktree.Forget();
            Output.Line($"removed the worktree of {note.Branch}");
        }
    }

    private static async Task VisitAsync(string stateDirectory, Func<Worktree, WorktreeNote, string, Task> visit)
    {
        using var all = await Worktree.LockAllAsync(stateDirectory);
        foreach (var worktree in Worktree.AllIn(stateDirectory))
        {
            var unheld = worktree.TryTake();
            unheld?.Dispose();
            if (worktree.Note is { } note)
            {
                await visit(worktree, note, unheld is null ? "active" : await StatusAsync(note.Path));
            }
        }
    }

    private static async Task<string> StatusAsync(string path)
    {
        if (!Directory.Exists(path))
        {
            return Missing;
        }

        // The user's settings may hide untracked files, and commits on no branch would go with the worktree.
        var changes = await Git.TryAsync(path, "status", "--porcelain", "--untracked-files=normal", "--ignore-submodules=none");
        var loose = await Git.TryAsync(path, "rev-list", "--max-count=1", "HEAD", "--not", "--branches", "--tags", "--remotes");
        return !changes.Succeeded || !loose.Succeeded ? "unreadable"
            : changes.Output.Length > 0 ? "uncommitted work"
            : loose.Output.Length > 0 ? "commits on no branch"
            : Clean;
    }

    private sealed record Row(string Branch, string Status, string Run, string Repository, string Path);
}
