using System.Runtime.Versioning;

namespace Rein.Cli.Workspaces.Programs;

/// <summary>Finds the programs of this machine.</summary>
internal static class Installed
{
    private const UnixFileMode Executable = UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;

    /// <summary>Debian keeps servers and network tools here, off an ordinary user's path.</summary>
    private static readonly string[] AdminFolders = ["/usr/local/sbin", "/usr/sbin", "/sbin"];

    /// <summary>Without relative entries, by which a program in the working folder would pass for the system's.</summary>
    public static IEnumerable<string> PathFolders =>
        (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator).Where(Path.IsPathFullyQualified);

    public static string? Find(string name, params IEnumerable<string> otherFolders) =>
        PathFolders.Concat(otherFolders).Concat(AdminFolders).Select(folder => Path.Combine(folder, name)).FirstOrDefault(IsProgram);

    /// <summary>
    /// For what Rein itself runs outside a sandbox. The system's folders come first, since the path may have one, such as
    /// <c>node_modules/.bin</c>, that the sandbox writes.
    /// </summary>
    public static string? FindSystems(string name) =>
        AdminFolders.Prepend("/bin").Prepend("/usr/bin").Select(folder => Path.Combine(folder, name)).FirstOrDefault(IsProgram) ?? Find(name);

    /// <summary>The command that installs a package with this machine's package manager.</summary>
    public static string Advice(Package package) =>
        Find("apt-get") is not null && package.Debian is { } debian ? $"sudo apt-get install {debian}"
        : Find("dnf") is not null ? $"sudo dnf install {package.Fedora}"
        : Find("brew") is not null ? $"brew install {package.Homebrew}"
        : $"micromamba install -c conda-forge {package.Conda}";

    private static bool IsProgram(string path) => File.Exists(path) && (OperatingSystem.IsWindows() || HasExecuteBit(path));

    [UnsupportedOSPlatform("windows")]
    private static bool HasExecuteBit(string path) => File.Exists(Paths.Real(path)) && (File.GetUnixFileMode(path) & Executable) != 0;
}

/// <summary>What each package manager calls a package.</summary>
internal sealed record Package(string? Debian, string Fedora, string Homebrew, string Conda)
{
    public static Package Named(string name) => new(name, name, name, name);
}
