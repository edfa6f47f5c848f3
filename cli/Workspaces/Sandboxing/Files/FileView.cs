using Rein.Cli.Workspaces.Programs;
using Rein.Common;

namespace Rein.Cli.Workspaces.Sandboxing.Files;

/// <summary>The files that one sandboxed program sees: what is shown to it, with covers over the parts that it must be kept from.</summary>
internal sealed class FileView : IDisposable
{
    private readonly Dictionary<string, Mount> _shown = [];
    private readonly Dictionary<string, string> _placeholders = [];

    /// <param name="shown">Of two at one path, the later counts.</param>
    public FileView(IEnumerable<Mount> shown)
    {
        foreach (var mount in shown)
        {
            _shown[mount.Path] = mount;
        }

        // What a folder above shows already needs no mount, and a link that is there cannot be made again.
        foreach (var mount in _shown.Values.Where(mount => mount.Access == Access.Link || mount is { Access: Access.Read, Source: null }).ToList())
        {
            if (Path.GetDirectoryName(mount.Path) is { } parent && Nearest(_shown, parent) is { ShowsMachine: true })
            {
                _shown.Remove(mount.Path);
            }
        }
    }

    /// <summary>All mounts, each after those above it.</summary>
    /// <exception cref="UserException">The program could turn a link that leads to a cover.</exception>
    public List<Mount> With(IEnumerable<Mount> covers)
    {
        var mounts = new Dictionary<string, Mount>(_shown);
        var located = covers.Select(Locate).OrderBy(each => each.Cover.Path.Length).ToList();
        foreach (var (cover, _) in located)
        {
            if (IsNeeded(mounts, cover) && Provide(cover, mayCreate: IsWritable(mounts, cover.Path)))
            {
                mounts[cover.Path] = cover;
                PinFoldersAbove(mounts, cover.Path);
            }
        }

        foreach (var (cover, links) in located.Where(each => !each.Cover.MayBeLinked))
        {
            if (links.Find(link => IsWritable(mounts, link)) is { } link)
            {
                throw new UserException($"--sandbox: the program could point the link {link} elsewhere. Name {cover.Path} itself.");
            }
        }

        return [.. mounts.Values.OrderBy(mount => mount.Path.Length)];
    }

    /// <summary>Removes the placeholders that nobody has filled.</summary>
    public void Dispose()
    {
        foreach (var (path, content) in _placeholders)
        {
            if (new FileInfo(path) is { Exists: true, LinkTarget: null } file && file.Length == content.Length)
            {
                file.Delete();
            }
        }
    }

    private static (Mount Cover, List<string> Links) Locate(Mount cover)
    {
        List<string> links = [];
        return (cover with { Path = Paths.Follow(cover.Path, links) }, links);
    }

    private static Mount? Nearest(Dictionary<string, Mount> mounts, string path) =>
        Paths.Above(path).Prepend(path).Select(mounts.GetValueOrDefault).FirstOrDefault(mount => mount is not null);

    private static bool IsWritable(Dictionary<string, Mount> mounts, string path) =>
        Nearest(mounts, path) is { Access: Access.Write, ShowsMachine: true };

    private static bool IsNeeded(Dictionary<string, Mount> mounts, Mount cover) =>
        cover.Access == Access.Read ? IsWritable(mounts, cover.Path) : Nearest(mounts, cover.Path) is { ShowsMachine: true };

    /// <summary>A folder that is a mount cannot be renamed. Otherwise the program could move the cover away, and take its path.</summary>
    private static void PinFoldersAbove(Dictionary<string, Mount> mounts, string path)
    {
        foreach (var folder in Paths.Above(path).Where(folder => IsWritable(mounts, folder)))
        {
            mounts.TryAdd(folder, new Mount(folder, Access.Write));
        }
    }

    /// <summary>Whether there is something to cover.</summary>
    private bool Provide(Mount cover, bool mayCreate)
    {
        if (!Path.Exists(cover.Path) && mayCreate && cover.Placeholder is { } content)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(cover.Path)!);
            File.WriteAllText(cover.Path, content);
            _placeholders[cover.Path] = content;
        }

        return Path.Exists(cover.Path);
    }
}
