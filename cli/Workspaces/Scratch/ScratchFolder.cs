using Rein.Cli.Terminal;
using Rein.Cli.Workspaces.Programs;
using Rein.Common.Files;

namespace Rein.Cli.Workspaces.Scratch;

/// <summary>
/// A run's temporary folder. While the run lives it holds a lock in the state folder, beside a note of where this is, so that
/// <c>rein clean</c> can tell what a crash has left.
/// </summary>
internal sealed class ScratchFolder : IDisposable
{
    private const string Registry = "scratch";
    private const string Prefix = "rein-run-";
    private const UnixFileMode Owner = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;

    private readonly string _note;
    private readonly IDisposable _alive;

    public ScratchFolder(string stateDirectory, string run)
    {
        Run = run;
        _note = Path.Combine(stateDirectory, Registry, $"{run}.path");
        PrivateDirectory.Create(Path.GetDirectoryName(_note)!);
        _alive = FileLock.Take(LockOf(_note));
        Root = Paths.Real(Directory.CreateTempSubdirectory(Prefix).FullName);
        File.WriteAllText(_note, Root);
    }

    public string Run { get; }

    public string Root { get; }

    /// <summary>Removes the folders of runs that are gone, and ends what still works in them.</summary>
    public static IEnumerable<(string Run, int Processes)> RemoveAbandoned(string stateDirectory)
    {
        var registry = Path.Combine(stateDirectory, Registry);
        foreach (var note in Directory.Exists(registry) ? Directory.GetFiles(registry, "*.path") : [])
        {
            if (FileLock.TryTake(LockOf(note)) is not { } alive)
            {
                continue;
            }

            var root = File.Exists(note) ? File.ReadAllText(note) : "";
            var isOurs = Path.IsPathFullyQualified(root) && Path.GetFileName(root).StartsWith(Prefix, StringComparison.Ordinal);
            var processes = isOurs ? Stragglers.EndAllIn(root) : 0;
            Remove(isOurs ? root : null, note, alive);
            yield return (Path.GetFileNameWithoutExtension(note), processes);
        }
    }

    /// <summary>Makes a folder in it that only the user can enter.</summary>
    public string Create(string name)
    {
        var folder = Path.Combine(Root, name);
        PrivateDirectory.Create(folder);
        return folder;
    }

    public void Dispose()
    {
        try
        {
            Remove(Root, _note, _alive);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Messages.Say($"{Root} could not be removed: {error.Message} Try rein clean.");
        }
    }

    private static string LockOf(string note) => Path.ChangeExtension(note, ".lock");

    private static void Remove(string? root, string note, IDisposable alive)
    {
        using (alive)
        {
            if (Directory.Exists(root))
            {
                Unlock(new DirectoryInfo(root));
                Directory.Delete(root, recursive: true);
            }

            File.Delete(note);
        }

        File.Delete(LockOf(note));
    }

    /// <summary>Go, for one, leaves its module cache without the right to write, which also forbids deleting.</summary>
    private static void Unlock(DirectoryInfo folder)
    {
        if (OperatingSystem.IsWindows() || folder.LinkTarget is not null)
        {
            return;
        }

        if (!folder.UnixFileMode.HasFlag(Owner))
        {
            folder.UnixFileMode = Owner;
        }

        Array.ForEach(folder.GetDirectories(), Unlock);
    }
}
