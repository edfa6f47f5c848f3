namespace Rein.Cli.Workspaces.Sandboxing.Files;

internal enum Access
{
    Write,
    Read,

    /// <summary>A folder is empty, and a file cannot be opened.</summary>
    Hidden,

    /// <summary>Not a mount, but a symbolic link to the source.</summary>
    Link,

    /// <summary>The sandbox's own processes or devices.</summary>
    Kernel,
}

/// <summary>What a sandbox has at a path, and below it.</summary>
internal sealed record Mount(string Path, Access Access)
{
    /// <summary>Set if it is not what the machine has at that path.</summary>
    public string? Source { get; init; }

    /// <summary>For a cover: the content to create the file with if it is missing, since the program could otherwise create it.</summary>
    public string? Placeholder { get; init; }

    /// <summary>For a cover: whether a link may lead to it. A link cannot be covered.</summary>
    public bool MayBeLinked { get; init; }

    public bool ShowsMachine => Source is null && Access is Access.Write or Access.Read;

    public string[] ToBubblewrap() => Access switch
    {
        Access.Write => ["--bind", Source ?? Path, Path],
        Access.Read => ["--ro-bind", Source ?? Path, Path],
        Access.Link => ["--symlink", Source!, Path],
        Access.Kernel => [$"--{Path[1..]}", Path],
        _ => Directory.Exists(Path) ? ["--tmpfs", Path] : ["--ro-bind", "/dev/null", Path],
    };

    /// <summary>The same for mount(8), inside a sandbox that runs.</summary>
    public string[] ToMountCommand() => Access switch
    {
        Access.Write => ["--rbind", Path, Path],
        Access.Read => ["--bind", "-o", "ro", Path, Path],
        _ => Directory.Exists(Path) ? ["-t", "tmpfs", "-o", "ro", "none", Path] : ["--bind", "/dev/null", Path],
    };
}
