using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using Rein.Cli.Workspaces.Programs;
using Rein.Cli.Workspaces.Sandboxing.Network;
using Rein.Common;

namespace Rein.Cli.Workspaces.Sandboxing.Files;

/// <summary>
/// Keeps a running sandbox's covers in place. The kernel drops a mount whose file is replaced from outside, as editors and Git save
/// theirs, and new sockets and key files can appear.
/// </summary>
/// <param name="sandbox">The id of the sandbox's first process.</param>
/// <param name="enter">The start of a command that has the right to change the sandbox.</param>
/// <param name="wanted">The mounts that it should have now.</param>
internal sealed partial class CoverKeeper(int sandbox, string[] enter, Func<List<Mount>> wanted) : IDisposable
{
    private const int MountPointColumn = 4;
    private const int MaxAttempts = 3;
    private const int PatienceMilliseconds = 1000;
    private const short MountsChanged = 2;

    private readonly FileStream _table = new($"/proc/{sandbox}/mountinfo", FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
    private int _failures;

    /// <summary>Returns as soon as a mount has gone, or else after a second.</summary>
    public void Wait()
    {
        var watched = new Watched { Descriptor = (int)_table.SafeFileHandle.DangerousGetHandle(), Wanted = MountsChanged };
        _ = Poll(ref watched, 1, PatienceMilliseconds);
    }

    /// <exception cref="UserException">A cover cannot be put back.</exception>
    public void Restore()
    {
        _table.Position = 0;
        using var reader = new StreamReader(_table, leaveOpen: true);
        var present = reader.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => Escape().Replace(line.Split(' ')[MountPointColumn], octal => $"{(char)Convert.ToInt32(octal.Value[1..], 8)}"))
            .ToHashSet();

        var missing = wanted().Where(mount => mount is { Source: null, Access: not Access.Kernel } && !present.Contains(mount.Path));
        var failed = missing.Where(mount => Path.Exists(mount.Path) && !TryMount(mount)).ToList();
        _failures = failed is [] ? 0 : _failures + 1;
        if (_failures >= MaxAttempts)
        {
            throw new UserException($"{failed[0].Path} was replaced, and could not be protected again.");
        }
    }

    public void Dispose() => _table.Dispose();

    [GeneratedRegex(@"\\[0-7]{3}")]
    private static partial Regex Escape();

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(ref Watched watched, nuint count, int milliseconds);

    private bool TryMount(Mount mount)
    {
        string[] command =
        [
            .. enter, $"--mount=/proc/{sandbox}/ns/mnt", $"--pid=/proc/{sandbox}/ns/pid",
            Paths.Real(SandboxTools.PathOf("mount")), "--no-mtab", "--internal-only", .. mount.ToMountCommand(),
        ];
        return Finished.RunAsync(SandboxTools.Describe(command)).GetAwaiter().GetResult().Succeeded;
    }

    [StructLayout(LayoutKind.Sequential)]
    private struct Watched
    {
        public int Descriptor;
        public short Wanted;
        public short Happened;
    }
}
