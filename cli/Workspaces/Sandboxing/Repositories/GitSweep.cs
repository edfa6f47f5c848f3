using System.Text.RegularExpressions;
using Rein.Cli.Workspaces.Programs;
using Rein.Cli.Workspaces.Sandboxing.Network;
using Rein.Common.Runs;

namespace Rein.Cli.Workspaces.Sandboxing.Repositories;

/// <summary>
/// Disarms the repositories that no cover protected, once the sandbox has ended. The program may clone and create repositories, and
/// Git would run their hooks and settings for whoever next looks inside.
/// </summary>
internal static partial class GitSweep
{
    public const string Suffix = ".disabled";

    /// <summary>Gives each file that it has set aside.</summary>
    /// <param name="folders">Those that the sandbox could write.</param>
    /// <param name="since">A file from before it started. The time of a change cannot be forged, as that of a write can.</param>
    /// <param name="covered">The repositories to leave alone, since only the user can have changed their hooks and settings.</param>
    public static async Task<List<string>> RunAsync(IEnumerable<string> folders, string since, GitCovers covered)
    {
        // A folder that has changed may have become a repository, or have been moved into one, with files from an earlier run in it.
        string[] find =
        [
            SandboxTools.PathOf("find"), .. folders, "-cnewer", since, "(",
            "-type", "d", "!", "-perm", "-u=rwx", "!", "-readable", "-exec", "/bin/chmod", "u+rwx", "{}", ";", "-false", "-o",
            "-type", "d", "-o", "-name", "config", "-o", "-name", "config.worktree", "-o", "-name", "hooks", "-o", "-path", "*/hooks/*",
            ")", "-print0",
        ];

        List<string> disarmed = [];
        var changed = await OddNames.FindAsync(find, renamed: disarmed);
        foreach (var path in changed.SelectMany(SuspectsAt).Distinct().ToList())
        {
            var parent = Path.GetDirectoryName(path)!;
            var isHook = Path.GetFileName(parent) == "hooks";
            var repository = isHook ? Path.GetDirectoryName(parent)! : parent;
            var isCovered = covered.Repositories.Contains(repository) || covered.Submodules.Exists(folder => Paths.IsWithin(repository, folder));
            if (!isCovered && IsGitFolder(repository) && await IsArmedAsync(path, isHook))
            {
                await DisarmAsync(path, isHook);
                disarmed.Add(path);
            }
        }

        return disarmed;
    }

    /// <summary>Renames it, so that nothing is lost. Gives the new name.</summary>
    public static string SetAside(string path)
    {
        var aside = Path.Exists(path + Suffix) ? $"{path}.{RunNames.New()}{Suffix}" : path + Suffix;
        if (Path.Exists(path))
        {
            MakeWritable(Path.GetDirectoryName(path)!);
            _ = Libc.Rename(path, aside);
        }

        return aside;
    }

    /// <summary>The program may have made a folder read-only, so that nothing in it can be renamed.</summary>
    public static void MakeWritable(string folder)
    {
        if (!OperatingSystem.IsWindows())
        {
            new DirectoryInfo(folder).UnixFileMode |= UnixFileMode.UserWrite;
        }
    }

    private static IEnumerable<string> SuspectsAt(string path)
    {
        if (Path.GetFileName(Path.GetDirectoryName(path)) == "hooks" || Path.GetFileName(path) is "config" or "config.worktree")
        {
            yield return path;
        }

        var repository = Path.GetFileName(path) == "hooks" ? Path.GetDirectoryName(path)! : path;
        if (!IsGitFolder(repository))
        {
            yield break;
        }

        var hooks = new DirectoryInfo(Path.Combine(repository, "hooks"));
        foreach (var hook in hooks is { Exists: true, LinkTarget: null } ? hooks.GetFileSystemInfos("*", new EnumerationOptions()) : [])
        {
            yield return hook.FullName;
        }

        yield return hooks.FullName;
        yield return Path.Combine(repository, "config");
        yield return Path.Combine(repository, "config.worktree");
    }

    private static bool IsGitFolder(string folder) =>
        Path.Exists(Path.Combine(folder, "objects"))
            ? Path.Exists(Path.Combine(folder, "refs"))
            : Path.Exists(Path.Combine(folder, "commondir")) && Path.Exists(Path.Combine(folder, "HEAD"));

    private static async Task<bool> IsArmedAsync(string path, bool isHook)
    {
        var file = new FileInfo(path);
        if (isHook)
        {
            return !file.Name.Contains('.') && Path.Exists(path);
        }

        if (file.LinkTarget is not null || file is { Name: "hooks" } or { Exists: false } or { Length: 0 })
        {
            return file.LinkTarget is not null;
        }

        return await HarmlessSettingsAsync(path) is not (_, IsAll: true);
    }

    /// <summary>A file of settings is written again with those that run nothing.</summary>
    private static async Task DisarmAsync(string path, bool isHook)
    {
        var kept = isHook || new FileInfo(path).LinkTarget is not null ? [] : (await HarmlessSettingsAsync(path)).Settings;
        SetAside(path);
        foreach (var (key, value) in kept)
        {
            await Git.TryAsync("/", "config", "--file", path, "--add", key, value);
        }
    }

    private static async Task<(List<(string Key, string Value)> Settings, bool IsAll)> HarmlessSettingsAsync(string file)
    {
        var all = Git.IsInstalled ? await Git.ReadConfigAsync(file) : null;
        var harmless = all?.FindAll(setting => Harmless().IsMatch(setting.Key) && !setting.Value.StartsWith("ext::", StringComparison.Ordinal));
        return (harmless ?? [], all is not null && all.Count == harmless!.Count);
    }

    /// <summary>What clone, init and ordinary work write.</summary>
    [GeneratedRegex("""
        ^(core\.(repositoryformatversion|filemode|bare|logallrefupdates|ignorecase|symlinks|precomposeunicode|autocrlf|eol|worktree
                |sparsecheckout(cone)?)
         |user\.(name|email) | extensions\.\w+ | (pull|push|init|advice|color|gc|index)\.(rebase|ff|default\w*|auto\w*|ui|sparse|detachedhead)
         |commit\.gpgsign | lfs\.repositoryformatversion
         |remote\..+\.(url|pushurl|fetch|mirror|tagopt|promisor|partialclonefilter)
         |branch\..+\.(remote|merge|rebase) | submodule\.(.+\.)?(url|active))$
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Harmless();
}
