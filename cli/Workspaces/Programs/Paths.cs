namespace Rein.Cli.Workspaces.Programs;

/// <summary>Paths as the kernel sees them.</summary>
internal static class Paths
{
    private const int MaxLinks = 40;

    /// <summary>For absolute paths without links. A folder is within itself.</summary>
    public static bool IsWithin(string path, string folder) =>
        path == folder || path.StartsWith(folder.TrimEnd(Path.DirectorySeparatorChar) + Path.DirectorySeparatorChar, StringComparison.Ordinal);

    /// <summary>The absolute path, with every link followed. It need not exist.</summary>
    public static string Real(string path) => Follow(path, links: []);

    /// <summary>The same, and lists each link on the way.</summary>
    public static string Follow(string path, List<string> links)
    {
        var absolute = Path.Combine(Environment.CurrentDirectory, path);
        var reached = Path.GetPathRoot(absolute)!;
        foreach (var name in absolute[reached.Length..].Split([Path.DirectorySeparatorChar, '/'], StringSplitOptions.RemoveEmptyEntries))
        {
            var next = Path.GetFullPath(Path.Combine(reached, name));
            if (new FileInfo(next).LinkTarget is { } target)
            {
                links.Add(links.Count < MaxLinks ? next : throw new IOException($"{path} leads through more than {MaxLinks} links."));
                next = Follow(Path.Combine(reached, target), links);
            }

            reached = next;
        }

        return reached;
    }

    /// <summary>The folders above a path, nearest first.</summary>
    public static IEnumerable<string> Above(string path)
    {
        for (var folder = Path.GetDirectoryName(path); folder is not null; folder = Path.GetDirectoryName(folder))
        {
            yield return folder;
        }
    }
}
