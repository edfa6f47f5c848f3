using Rein.Cli.Workspaces.Programs;
using Rein.Cli.Workspaces.Sandboxing.Files;
using Rein.Cli.Workspaces.Sandboxing.Network;
using Rein.Cli.Workspaces.Sandboxing.Repositories;

namespace Rein.Cli.Workspaces.Sandboxing;

/// <summary>What must be covered inside the folders that a sandbox is given, and the user's name for commits.</summary>
internal sealed record ProjectSurvey(GitCovers Repositories, IReadOnlyList<Mount> Sockets, string GitIdentity)
{
    /// <summary>Keeps a start quick in a large project. A repository that lies deeper is disarmed when the run ends.</summary>
    private const int MaxDepth = 4;

    public static async Task<ProjectSurvey> TakeAsync(SandboxOptions options)
    {
        var reading = Git.ReadUserConfigAsync();
        var found = await Finished.RunAsync(SandboxTools.Describe(
        [
            SandboxTools.PathOf("find"), .. options.AllWritable.Concat(options.Readable.Select(Paths.Real)), "-maxdepth", $"{MaxDepth}", "-xdev",
            "-name", "node_modules", "-prune", "-o", "-name", ".git", "-prune", "-print0", "-o", "-type", "s", "-print0",
        ]));

        var (git, settings) = (new GitCovers(), await reading);
        var kinds = found.Items.Distinct().ToLookup(path => Path.GetFileName(path) == ".git");
        foreach (var dotGit in kinds[true].Where(path => options.Lasting.Any(folder => Paths.IsWithin(path, folder))))
        {
            await git.AddAsync(dotGit, isMain: Path.GetDirectoryName(dotGit) == Paths.Real(options.Project), settings);
        }

        foreach (var folder in options.Lasting)
        {
            if (Paths.Above(folder).Select(above => Path.Combine(above, ".git")).FirstOrDefault(Path.Exists) is { } dotGit)
            {
                await git.AddEnclosingAsync(dotGit, folder, settings);
            }
        }

        var identity = settings.Where(setting => setting.Key is "user.name" or "user.email")
            .Select(setting => $"\t{setting.Key["user.".Length..]} = \"{Escape(setting.Value)}\"\n");
        return new ProjectSurvey(git, [.. kinds[false].Select(path => new Mount(path, Access.Hidden))], $"[user]\n{string.Concat(identity)}");
    }

    private static string Escape(string value) => value.Replace("\\", @"\\").Replace("\"", "\\\"").ReplaceLineEndings(" ");
}
