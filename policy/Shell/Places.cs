using System.IO.Enumeration;

namespace Rein.Policy.Shell;

/// <summary>Where a path lies, from the agent's point of view. Rules see these names in lowercase.</summary>
internal enum Place
{
    /// <summary>In the working folder.</summary>
    Inside,
    Temp,

    /// <summary>The working folder itself.</summary>
    Workdir,

    /// <summary>A repository's history.</summary>
    Git,

    /// <summary>The home folder itself, or all that is in it.</summary>
    Home,
    Outside,

    /// <summary>It starts with a variable or a substitution whose value the script does not give.</summary>
    Unknown,
}

internal readonly record struct PlacedPath(string Path, Place Place);

/// <summary>A shell's current folder, and what paths mean from there. It goes by text alone, and follows no link.</summary>
/// <param name="Folders">What is known. Without a working folder, <c>.</c> stands for it.</param>
/// <param name="Current">Absolute, or relative to the working folder, or starting with <c>~</c> or <c>$</c>.</param>
internal sealed record Places(Folders Folders, string Current)
{
    private static readonly string[] Temporary = ["/tmp", "/var/tmp", "/dev/shm", "/private/tmp", "/var/folders", "/private/var/folders"];

    /// <summary>Where container images and development containers put a checkout.</summary>
    private static readonly string[] UsualWorkspaces = ["/workspace", "/testbed"];

    /// <summary>The folders of the system and of its data, in which nobody keeps a checkout.</summary>
    private static readonly string[] SystemFolders =
    [
        "/bin", "/boot", "/data", "/dev", "/etc", "/lib", "/lib64", "/media", "/mnt", "/opt", "/proc", "/run", "/sbin", "/srv", "/sys", "/usr",
        "/var", "/Applications", "/Library", "/System", "/Volumes",
    ];

    /// <summary>Set for a command that runs on another machine or in another container, where nothing is the agent's own.</summary>
    public bool IsRemote { get; init; }

    public static Places Remote { get; } = new(new Folders(), "~") { IsRemote = true };

    public static Places At(Folders? folders) =>
        folders?.Working is ['/', _, ..] working ? new(folders, working.TrimEnd('/')) : new((folders ?? new()) with { Working = null }, ".");

    /// <summary>Where the working folder is not known, the first folder that could be a checkout is taken for it.</summary>
    public Places ChangeTo(string path)
    {
        var next = Resolve(path);
        var isCheckout = Folders.Working is null && !IsRemote && PlaceOf(next) == Place.Outside && MayBeACheckout(next);
        return this with { Current = next, Folders = isCheckout ? Folders with { Working = next } : Folders };
    }

    public PlacedPath Locate(string path)
    {
        var resolved = Resolve(path);
        return new PlacedPath(resolved, PlaceOf(resolved));
    }

    public string Resolve(string path)
    {
        if (path is "~" or ['~', '/', ..] && Folders.Home is { } home)
        {
            path = home + path[1..];
        }

        var isRooted = path is ['/' or '~' or '$', ..] or [_, ':', '/' or '\\', ..];
        return Normalise(isRooted ? path : $"{Current}/{path}");
    }

    private static string Normalise(string path)
    {
        var kept = new List<string>();
        foreach (var segment in path.Split('/').Where(segment => segment is not ("" or ".")))
        {
            if (segment == ".." && kept is [.., not ".."] and not [['~' or '$', ..]])
            {
                kept.RemoveAt(kept.Count - 1);
            }
            else if (segment != ".." || path[0] != '/')
            {
                kept.Add(segment);
            }
        }

        var joined = string.Join('/', kept);
        return path[0] == '/' ? $"/{joined}" : path[0] == '.' && kept is not ["..", ..] ? $"./{joined}".TrimEnd('/') : joined;
    }

    private static bool IsUnder(string path, string? folder) =>
        folder is not null && path.StartsWith($"{folder.TrimEnd('/')}/", StringComparison.Ordinal);

    private static bool IsAHome(string path) => path.Split('/') is ["", "root"] or ["", "home" or "Users", _] or [['~', ..]];

    private static bool MayBeACheckout(string path) =>
        path is ['/', _, ..] and not ("/home" or "/Users" or "/tmp")
        && !path.Contains("/.", StringComparison.Ordinal)
        && !Array.Exists(SystemFolders, folder => IsUnder($"{path}/", folder));

    /// <summary>Git leaves a lock behind when it is interrupted, and removing that is ordinary.</summary>
    private static Place Within(string relative)
    {
        static bool MayBeGit(string segment) =>
            segment is ['.', ..] && (segment.Contains('[') || FileSystemName.MatchesSimpleExpression(segment, ".git"));

        return relative.Split('/').Any(MayBeGit) && !relative.EndsWith(".lock", StringComparison.Ordinal) ? Place.Git : Place.Inside;
    }

    private Place PlaceOf(string path)
    {
        var folder = path.EndsWith("/*", StringComparison.Ordinal) || path.EndsWith("/.*", StringComparison.Ordinal)
            ? path[..path.LastIndexOf('/')]
            : path;
        var working = path[0] == '.' ? "." : Folders.Working ?? UsualWorkspace(path);
        return path switch
        {
            ['$', ..] => Place.Unknown,
            _ when folder == Folders.Home || IsAHome(folder) => Place.Home,
            _ when path == working => Place.Workdir,
            _ when IsUnder(path, working) => Within(path[(working!.Length + 1)..]),
            _ when IsUnder(path, Folders.Home) || IsUnder(Folders.Home ?? "", path) || IsUnder(Folders.Working ?? "", path) => Place.Outside,
            _ when IsUnder(path, Folders.Temporary) || Array.Exists(Temporary, temporary => IsUnder(path, temporary)) => Place.Temp,
            _ => Place.Outside,
        };
    }

    private string? UsualWorkspace(string path) => path.Split('/') switch
    {
        _ when IsRemote => null,
        ["", "workspaces", var name, ..] when !name.Contains('*') => $"/workspaces/{name}",
        ["", var first, ..] => Array.Find(UsualWorkspaces, usual => usual == $"/{first}"),
        _ => null,
    };
}
