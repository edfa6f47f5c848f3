using Rein.Cli.Workspaces.Programs;
using Rein.Common;

namespace Rein.Cli.Workspaces.Sandboxing;

/// <summary>What a sandbox may touch, and what it must not. All paths are absolute.</summary>
internal sealed record SandboxOptions
{
    /// <summary>The project: the working folder, or the top of the worktree that holds it.</summary>
    public required string Project { get; init; }

    /// <summary>Whether the project goes when the run ends, so that nothing planted in it could run.</summary>
    public bool IsThrowaway { get; init; }

    public required string ManifestPath { get; init; }

    public IReadOnlyList<string> Readable { get; init; } = [];

    public IReadOnlyList<string> Writable { get; init; } = [];

    /// <summary>Kept from it even where they lie inside what it may read.</summary>
    public IReadOnlyList<string> Hidden { get; init; } = [];

    /// <summary>The folders of which a sandbox has its own. The home folder comes first.</summary>
    public static string[] PrivateFolders => [.. new[] { Home, "/tmp", Path.GetTempPath() }.Select(Paths.Real)];

    /// <summary>In a container, a user may have no home of its own.</summary>
    private static string Home =>
        Environment.GetFolderPath(Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify) is ['/', _, ..] home
            ? home
            : "/home/agent";

    public IEnumerable<string> AllWritable => Writable.Prepend(Project).Select(Paths.Real);

    /// <summary>The folders in which what the program writes outlasts the run.</summary>
    public IEnumerable<string> Lasting => AllWritable.Skip(IsThrowaway ? 1 : 0);

    /// <summary>Whether the program can write beside the manifest file. An editor's save would leave that file open to it for a moment.</summary>
    public bool WritesBesideManifest => File.Exists(ManifestPath) && AllWritable.Any(folder => Paths.IsWithin(Paths.Real(ManifestPath), folder));

    /// <exception cref="UserException">These paths would leave no boundary.</exception>
    public void Check()
    {
        foreach (var path in Readable.Concat(Writable))
        {
            var real = Paths.Real(path);
            var fault = !Path.Exists(real) ? "there is no such file or folder"
                : PrivateFolders.Contains(real) ? "the sandbox has its own. Name what the program needs inside it"
                : Paths.IsWithin(real, "/proc") || Hidden.Any(hidden => Paths.IsWithin(real, Paths.Real(hidden))) ? "Rein keeps its secrets there"
                : null;
            if (fault is not null)
            {
                throw new UserException($"{(Writable.Contains(path) ? "--write" : "--read")} {path}: {fault}.");
            }
        }

        foreach (var folder in AllWritable)
        {
            if (PrivateFolders.FirstOrDefault(own => Paths.IsWithin(own, folder) && (own == folder || own == PrivateFolders[0])) is { } own)
            {
                throw new UserException($"--sandbox: to write {folder} is to write all of {own}. Run it in a project's own folder.");
            }

            if (folder == Paths.Real(ManifestPath) || Hidden.Select(Paths.Real).Contains(folder))
            {
                var what = folder == Paths.Real(ManifestPath) ? "the manifests that govern it" : "Rein's own files";
                throw new UserException($"--sandbox: the program writes {folder}, which holds {what}. Give those a folder of their own.");
            }
        }
    }
}
