using Rein.Cli.Workspaces.Programs;

namespace Rein.Cli.Workspaces.Scratch;

/// <summary>Finds processes by their working folder, since an id that was noted may belong to another by now.</summary>
internal static class Stragglers
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    /// <summary>Gives how many there were. Only Linux says where another process works.</summary>
    public static int EndAllIn(string folder)
    {
        var found = OperatingSystem.IsLinux() ? In(folder) : [];
        found.ForEach(process => _ = Libc.Kill(process, Libc.Sigkill));
        SpinWait.SpinUntil(() => found.Count == 0 || In(folder).Count == 0, Patience);
        return found.Count;
    }

    private static List<int> In(string folder) =>
    [
        .. ProcessTable.All().Where(id => id != Environment.ProcessId)
            .Where(id => ProcessTable.WorkingFolderOf(id) is { } working && Paths.IsWithin(working, folder)),
    ];
}
