using System.Text;
using Rein.Cli.Workspaces.Programs;
using Rein.Common;

namespace Rein.Cli.Workspaces.Worktrees;

/// <summary>One run's sole use of a branch's worktree.</summary>
/// <param name="Top">The worktree.</param>
/// <param name="WorkingFolder">The folder in it that matches the one where rein was started.</param>
/// <param name="Lock">Ends with the run, however that ends.</param>
internal sealed record WorktreeLease(string Top, string WorkingFolder, IDisposable Lock) : IDisposable
{
    /// <summary>Git keeps a branch as a file, and needs room beside its name for that of a lock.</summary>
    private const int MaxBranchBytes = 240;

    /// <exception cref="UserException">Another run has the branch, or Git refuses.</exception>
    public static async Task<WorktreeLease> TakeAsync(string stateDirectory, string branch, string run)
    {
        var here = Environment.CurrentDirectory;
        var prefix = await Git.TryAsync(here, "rev-parse", "--show-prefix");
        if (!prefix.Succeeded)
        {
            throw new UserException($"--worktree: {here} is not in a Git repository that Git will use. {prefix.Error.Split('\n')[0]}");
        }

        if (Encoding.UTF8.GetByteCount(branch) > MaxBranchBytes)
        {
            throw new UserException($"--worktree: a branch's name may have at most {MaxBranchBytes} bytes.");
        }

        // This check would also expand @{-1}, so the name must come back as it was given.
        if (branch.StartsWith('-') || (await Git.TryAsync(here, "check-ref-format", "--branch", branch)).Output != $"{branch}\n")
        {
            throw new UserException($"--worktree: '{branch}' is not a valid branch name.");
        }

        using var all = await Worktree.LockAllAsync(stateDirectory);
        var checkouts = await ListAsync(here);

        // A run with another state folder may have made the branch's worktree. Its lock is beside it.
        var made = checkouts.Where(each => each.Branch == $"refs/heads/{branch}").Select(each => new Worktree(each.Path));
        var worktree = made.FirstOrDefault(each => each.Note?.Path == each.OwnPath) ?? Worktree.For(stateDirectory, checkouts[0].Path, branch);
        var held = worktree.TryTake()
            ?? throw new UserException($"--worktree: run {worktree.Note?.Run} is using the branch '{branch}'. Wait for it, or choose another.");
        try
        {
            var top = await ProvideAsync(here, branch, worktree.OwnPath, checkouts);
            worktree.Write(new WorktreeNote(checkouts[0].Path, branch, top, run));
            var same = Path.GetFullPath(Path.Combine(top, prefix.Output.TrimEnd('\n', '/')));
            return new WorktreeLease(top, Directory.Exists(same) ? same : top, held);
        }
        catch
        {
            held.Dispose();
            throw;
        }
    }

    public void Dispose() => Lock.Dispose();

    /// <summary>The main one comes first.</summary>
    private static async Task<List<(string Path, string? Branch)>> ListAsync(string folder) =>
    [
        .. from entry in (await Git.RunAsync(folder, "worktree", "list", "--porcelain")).Split("\n\n")
           let fields = entry.Split('\n').Select(line => line.Split(' ', 2)).ToLookup(parts => parts[0], parts => parts[^1])
           select (Path.GetFullPath(fields["worktree"].First()), fields["branch"].FirstOrDefault()),
    ];

    private static async Task<string> ProvideAsync(string here, string branch, string own, List<(string Path, string? Branch)> checkouts)
    {
        var reference = $"refs/heads/{branch}";
        if (checkouts[0].Branch == reference)
        {
            throw new UserException($"--worktree: '{branch}' is checked out in {checkouts[0].Path} itself. Choose another branch.");
        }

        var known = checkouts.Where(each => each.Branch == reference).Concat(checkouts.Where(each => each.Path == own)).Distinct();
        foreach (var (path, checkedOut) in known)
        {
            if (Directory.Exists(path))
            {
                // An earlier run may have left it on another branch.
                if (checkedOut != reference)
                {
                    await Git.RunAsync(path, "switch", "--quiet", branch);
                }

                return path;
            }

            // Its folder was deleted by hand, and Git still counts it.
            await Git.RunAsync(here, "worktree", "remove", path);
        }

        if ((await Git.TryAsync(here, "show-ref", "--verify", "--quiet", reference)).Succeeded)
        {
            await Git.RunAsync(here, "worktree", "add", "--quiet", own, branch);
        }
        else if ((await Git.TryAsync(here, "rev-parse", "--verify", "--quiet", "HEAD")).Succeeded)
        {
            await Git.RunAsync(here, "worktree", "add", "--quiet", "-b", branch, own, "HEAD");
        }
        else
        {
            throw new UserException("--worktree: this repository has no commit to start a branch from.");
        }

        return own;
    }
}
