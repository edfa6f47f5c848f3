using Rein.Cli.Workspaces.Cases;
using Rein.Cli.Workspaces.Programs;

namespace Rein.Cli.Workspaces.Evaluations;

/// <summary>Gives a case its own copy of the files that it works on.</summary>
internal static class CaseFolder
{
    private const string Root = "working_dirs";
    private const int MaxDepth = 64;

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

        Copy(new DirectoryInfo(source), folder, MaxDepth);
    }

    /// <summary>A link stays a link, and a file keeps its mode.</summary>
    private static void Copy(DirectoryInfo source, string folder, int depth)
    {
        foreach (var entry in source.EnumerateFileSystemInfos())
        {
            var target = Path.Combine(folder, entry.Name);
            switch (entry)
            {
                case { LinkTarget: { } link }:
                    File.CreateSymbolicLink(target, link);
                    break;
                case DirectoryInfo when depth == 0:
                    throw new InvalidDataException($"evals.working_dir has folders more than {MaxDepth} deep.");
                case DirectoryInfo inner:
                    Copy(inner, Directory.CreateDirectory(target).FullName, depth - 1);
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
}
