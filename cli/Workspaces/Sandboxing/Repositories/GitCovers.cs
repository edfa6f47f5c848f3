using Rein.Cli.Workspaces.Programs;
using Rein.Cli.Workspaces.Sandboxing.Files;

namespace Rein.Cli.Workspaces.Sandboxing.Repositories;

/// <summary>
/// Lets a sandbox commit to a repository, but not change what Git would run for the user later: its hooks, its settings, and the files
/// that say where those are.
/// </summary>
internal sealed class GitCovers
{
    private const int MaxPointerBytes = 4096;
    private const int MaxIncludes = 10;

    private readonly Dictionary<string, string> _links = [];

    /// <summary>Git folders outside the working folder, which a worktree needs in order to commit.</summary>
    public List<Mount> Shown { get; } = [];

    public List<Mount> Covers { get; } = [];

    /// <summary>The Git folders that are covered.</summary>
    public HashSet<string> Repositories { get; } = [];

    /// <summary>The folders in those that hold their submodules' Git folders, which are covered whole.</summary>
    public List<string> Submodules { get; } = [];

    /// <param name="dotGit">A <c>.git</c> folder, or the file that a worktree or a submodule has in its place.</param>
    /// <param name="isMain">Whether the program works there. Only then is it shown a Git folder that lies elsewhere.</param>
    /// <param name="userSettings">They too can name a folder of hooks.</param>
    public async Task AddAsync(string dotGit, bool isMain, IEnumerable<(string Key, string Value)> userSettings)
    {
        var top = Path.GetDirectoryName(dotGit)!;
        var common = Directory.Exists(dotGit) ? Paths.Real(dotGit) : null;
        Remember(dotGit);
        if (common is null)
        {
            Protect(dotGit);
            common = isMain ? AddWorktree(dotGit) : null;
        }

        if (common is null || !Repositories.Add(common))
        {
            return;
        }

        var settings = await ProtectSettingsAsync(Path.Combine(common, "config"), MaxIncludes);
        ProtectHooks(Directory.CreateDirectory(Path.Combine(common, "hooks")).FullName);
        Protect(Path.Combine(common, "commondir"), placeholder: ".\n");
        Protect(Path.Combine(common, "modules"));
        Protect(Path.Combine(common, "worktrees"));
        Protect(Path.Combine(common, "config.worktree"), settings.Exists(setting => setting.Key == "extensions.worktreeconfig") ? "" : null);
        ProtectNamedHooks(top, writable: top, userSettings.Concat(settings));
        if (Directory.Exists(Path.Combine(common, "modules")))
        {
            Submodules.Add(Path.Combine(common, "modules"));
        }
    }

    /// <summary>For a repository above a writable folder. Its Git folder is not shown, but it may keep hooks and settings in that folder.</summary>
    public async Task AddEnclosingAsync(string dotGit, string folder, IEnumerable<(string Key, string Value)> userSettings)
    {
        if ((Directory.Exists(dotGit) ? Paths.Real(dotGit) : FoldersOf(dotGit)?.Common) is { } common)
        {
            var settings = await ProtectSettingsAsync(Path.Combine(common, "config"), MaxIncludes);
            ProtectHooks(Path.Combine(common, "hooks"));
            ProtectNamedHooks(Path.GetDirectoryName(dotGit)!, folder, userSettings.Concat(settings));
        }
    }

    /// <summary>A link cannot be covered, so it is put right afterwards. Gives those that had been changed.</summary>
    public IEnumerable<string> RestoreLinks()
    {
        foreach (var (link, target) in _links.Where(each => new FileInfo(each.Key).LinkTarget != each.Value))
        {
            GitSweep.SetAside(link);
            File.CreateSymbolicLink(link, target);
            yield return link;
        }
    }

    private static string Locate(string path, string folder) =>
        path.StartsWith("~/", StringComparison.Ordinal)
            ? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), path[2..])
            : Path.GetFullPath(path, folder);

    /// <summary>Where a file of Git's that holds a path leads, if it is there.</summary>
    private static string? Pointee(string file, string prefix = "") =>
        new FileInfo(file) is { Exists: true, Length: > 0 and < MaxPointerBytes } && File.ReadAllText(file).TrimEnd() is var text
        && text.StartsWith(prefix, StringComparison.Ordinal) && !text.Contains('\0')
            ? Paths.Real(Path.Combine(Path.GetDirectoryName(file)!, text[prefix.Length..]))
            : null;

    /// <summary>An earlier run may have written a worktree's file, to be shown another repository. A true one is pointed back at.</summary>
    private static (string Own, string Common)? FoldersOf(string dotGit) =>
        Pointee(dotGit, "gitdir: ") is { } own && Pointee(Path.Combine(own, "gitdir")) == dotGit
        && Pointee(Path.Combine(own, "commondir")) is { } common && Path.GetDirectoryName(own) == Path.Combine(common, "worktrees")
            ? (own, common)
            : null;

    /// <summary>Gives the repository's Git folder.</summary>
    private string? AddWorktree(string dotGit)
    {
        if (FoldersOf(dotGit) is not var (own, common))
        {
            return null;
        }

        Shown.AddRange(new Mount(common, Access.Write), new Mount(own, Access.Write));
        Protect(Path.Combine(own, "gitdir"));
        Protect(Path.Combine(own, "commondir"));
        Protect(Path.Combine(own, "config.worktree"), placeholder: "");
        return common;
    }

    private async Task<List<(string Key, string Value)>> ProtectSettingsAsync(string file, int depth)
    {
        Protect(file, placeholder: "");
        var settings = Git.IsInstalled && File.Exists(file) && depth > 0 ? await Git.ReadConfigAsync(file) ?? [] : [];
        foreach (var (key, value) in settings.ToList())
        {
            if (key.StartsWith("include", StringComparison.Ordinal) && key.EndsWith(".path", StringComparison.Ordinal))
            {
                settings.AddRange(await ProtectSettingsAsync(Locate(value, Path.GetDirectoryName(file)!), depth - 1));
            }
        }

        return settings;
    }

    private void ProtectNamedHooks(string top, string writable, IEnumerable<(string Key, string Value)> settings)
    {
        foreach (var (_, value) in settings.Where(setting => setting is ("core.hookspath", not "")))
        {
            var hooks = Path.TrimEndingDirectorySeparator(Locate(value, top));
            if (Paths.IsWithin(hooks, writable) && hooks != writable && !Path.Exists(hooks))
            {
                Directory.CreateDirectory(hooks);
            }

            // Husky's hooks are stubs in .husky/_ that run the scripts beside that folder.
            ProtectHooks(Path.GetFileName(hooks) == "_" ? Path.GetDirectoryName(hooks)! : hooks);
        }
    }

    /// <summary>A hook is often a link to a script in the project.</summary>
    private void ProtectHooks(string folder)
    {
        Protect(folder);
        foreach (var hook in Directory.Exists(folder) ? new DirectoryInfo(folder).GetFiles() : [])
        {
            if (hook.LinkTarget is not null)
            {
                Protect(hook.FullName, placeholder: "");
            }
        }
    }

    private void Protect(string path, string? placeholder = null)
    {
        Remember(path);
        Covers.Add(new Mount(path, Access.Read) { Placeholder = placeholder, MayBeLinked = true });
    }

    private void Remember(string path)
    {
        var parent = Paths.Real(Path.GetDirectoryName(path) ?? path);
        var isInHooks = Covers.Exists(cover => Paths.Real(cover.Path) == parent);
        if (new FileInfo(path).LinkTarget is { } target && !isInHooks)
        {
            _links[path] = target;
        }
    }
}
