using System.Runtime.InteropServices;
using System.Text;

namespace Rein.Cli.Workspaces.Programs;

/// <summary>The system calls that .NET does not offer.</summary>
internal static class Libc
{
    public const int Sigkill = 9;

    [DllImport("libc", EntryPoint = "kill")]
    public static extern int Kill(int processId, int signal);

    /// <summary>Unlike .NET's moves, it treats a file, a folder and a link to either alike.</summary>
    public static int Rename(string from, string to) => Rename(Encoding.UTF8.GetBytes(from), to);

    /// <summary>For a name that need not be UTF-8.</summary>
    public static int Rename(byte[] from, string to) => Rename([.. from, 0], Encoding.UTF8.GetBytes($"{to}\0"));

    [DllImport("libc", EntryPoint = "getuid")]
    public static extern uint UserId();

    [DllImport("libc", EntryPoint = "getgid")]
    public static extern uint GroupId();

    [DllImport("libc", EntryPoint = "rename")]
    private static extern int Rename(byte[] from, byte[] to);
}
