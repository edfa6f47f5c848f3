using Rein.Cli.Workspaces.Cases;
using Rein.Cli.Workspaces.Programs;

namespace Rein.Cli.Workspaces.Evaluations;

/// <summary>Gives a case its own copy of the files that it works on.</summary>
internal static class CaseFolder
{
    private const string Root = "working_dirs";
    private const int MaxDepth = 64;
    private const int MaxEntries = 200_000;
    private const long MaxBytes = 2L << 30;

    /// <exception cref="InvalidDataException">The case names a folder that is not there.</exception>
    public static void Fill(string folder, EvalCase expected, string cases)
    {
        if (expected.WorkingFolder is not { } name)
        {
            return;
        }

        var root = Path.Combine(cases, Root);
        var source = name.Contains('\0') ? root : Path.GetFullPath(name, root);
        if (!Paths.IsWithin(source, root) || !Directory.Exists(source) || source == root)
        {
            throw new InvalidDataException($"evals.working_dir: '{name}' is not a folder under {root}.");
        }

        var (entries, bytes) = (0, 0L);
        foreach (var entry in EntriesIn(new DirectoryInfo(source), MaxDepth))
        {
            bytes += entry is FileInfo { LinkTarget: null } file ? file.Length : 0;
            if (++entries > MaxEntries || bytes > MaxBytes)
            {
                throw new InvalidDataException($"evals.working_dir has more than {MaxEntries:N0} files or {MaxBytes >> 30} GiB.");
            }
        }

        foreach (var entry in EntriesIn(new DirectoryInfo(source), MaxDepth))
        {
            Copy(entry, Path.Combine(folder, Path.GetRelativePath(source, entry.FullName)));
        }
    }

    /// <summary>Each folder comes before what is in it. Links are not followed.</summary>
    private static IEnumerable<FileSystemInfo> EntriesIn(DirectoryInfo folder, int depth)
    {
        foreach (var entry in folder.EnumerateFileSystemInfos())
        {
            yield return entry;
            if (entry is not DirectoryInfo { LinkTarget: null } inner)
            {
                continue;
            }

            if (depth == 0)
            {
                throw new InvalidDataException($"evals.working_dir has folders more than {MaxDepth} deep.");
            }

            foreach (var deeper in EntriesIn(inner, depth - 1))
            {
                yield return deeper;
            }
        }
    }

    /// <summary>A link stays a link, and a file keeps its mode.</summary>
    private static void Copy(FileSystemInfo entry, string target)
    {
        switch (entry)
        {
            case { LinkTarget: { } link }:
                File.CreateSymbolicLink(target, link);
                break;
            case DirectoryInfo:
                Directory.CreateDirectory(target);
                break;

            // A pipe has no length either, and reading one would wait for ever.
            case FileInfo { Length: 0 }:
                File.WriteAllBytes(target, []);
                break;
            case FileInfo file:
                file.CopyTo(target);
                break;
        }
    }
}
