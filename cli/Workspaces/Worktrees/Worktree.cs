using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Rein.Cli.Workspaces.Programs;
using Rein.Common.Files;

namespace Rein.Cli.Workspaces.Worktrees;

/// <summary>A Git worktree in the state folder. A file beside it says what it is, and a lock there whether a run has it.</summary>
internal sealed class Worktree(string folder)
{
    private const string Folder = "worktrees";
    private const string NoteSuffix = ".json";
    private const int MaxNameLength = 60;

    public WorktreeNote? Note
    {
        get
        {
            try
            {
                return JsonSerializer.Deserialize<WorktreeNote>(File.ReadAllBytes(folder + NoteSuffix), JsonSerializerOptions.Web);
            }
            catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or JsonException)
            {
                return null;
            }
        }
    }

    /// <summary>Where Rein puts it. One that the user had made before is elsewhere, as its note says.</summary>
    public string OwnPath => folder;

    /// <summary>The digest keeps <c>a/b</c> and <c>a-b</c> apart, and two repositories of one name.</summary>
    public static Worktree For(string stateDirectory, string repository, string branch)
    {
        var readable = $"{Path.GetFileName(repository)}-{branch}".Select(each => char.IsAsciiLetterOrDigit(each) ? each : '-').Take(MaxNameLength);
        var digest = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes($"{repository}\n{branch}")))[..8];
        return new Worktree(Path.Combine(Paths.Real(stateDirectory), Folder, $"{string.Concat(readable)}-{digest}"));
    }

    public static IEnumerable<Worktree> AllIn(string stateDirectory)
    {
        var root = Path.Combine(Paths.Real(stateDirectory), Folder);
        var notes = Directory.Exists(root) ? Directory.GetFiles(root, $"*{NoteSuffix}") : [];
        return notes.Order(StringComparer.Ordinal).Select(note => new Worktree(note[..^NoteSuffix.Length]));
    }

    /// <summary>Held while worktrees are made, looked at or removed, so that a note is always that of the lock's holder.</summary>
    public static async Task<IDisposable> LockAllAsync(string stateDirectory)
    {
        var root = Path.Combine(stateDirectory, Folder);
        PrivateDirectory.Create(root);
        while (true)
        {
            if (FileLock.TryTake(Path.Combine(root, "all.lock")) is { } held)
            {
                return held;
            }

            // Checking out a large repository takes its time. A folder that cannot be written fails here.
            File.WriteAllBytes(Path.Combine(root, "waiting"), []);
            await Task.Delay(TimeSpan.FromMilliseconds(20));
        }
    }

    /// <summary>Null if a run has it.</summary>
    public IDisposable? TryTake() => FileLock.TryTake($"{folder}.lock");

    public void Write(WorktreeNote note) =>
        AtomicFile.Write(folder + NoteSuffix, JsonSerializer.SerializeToUtf8Bytes(note, JsonSerializerOptions.Web));

    public void Forget()
    {
        File.Delete(folder + NoteSuffix);
        File.Delete($"{folder}.lock");
    }
}

/// <param name="Repository">The repository's main folder.</param>
/// <param name="Branch">The branch.</param>
/// <param name="Path">The worktree.</param>
/// <param name="Run">The latest run in it.</param>
internal sealed record WorktreeNote(string Repository, string Branch, string Path, string Run);
