namespace Rein.Cli.Bundled;

/// <summary>A folder of the repository that the program holds, so that a user needs no checkout.</summary>
internal sealed class BundledFolder
{
    private BundledFolder(string name)
    {
        var assembly = typeof(BundledFolder).Assembly;
        foreach (var resource in assembly.GetManifestResourceNames().Where(each => each.StartsWith($"{name}/", StringComparison.Ordinal)))
        {
            using var reader = new StreamReader(assembly.GetManifestResourceStream(resource)!);
            Files[resource[(name.Length + 1)..].Replace('\\', '/')] = reader.ReadToEnd();
        }
    }

    public static BundledFolder Chart => new("chart");

    public static BundledFolder Examples => new("examples");

    public static BundledFolder CompletionScripts => new("completion");

    /// <summary>The text of each file, by its path in the folder.</summary>
    public SortedDictionary<string, string> Files { get; } = new(StringComparer.Ordinal);

    /// <summary>Overwrites nothing. Gives the files that were there with another text.</summary>
    public List<string> WriteTo(string folder)
    {
        List<string> kept = [];
        foreach (var (name, text) in Files)
        {
            var path = Path.Combine(folder, name);
            if (!File.Exists(path))
            {
                Directory.CreateDirectory(Path.GetDirectoryName(path)!);
                File.WriteAllText(path, text);
            }
            else if (File.ReadAllText(path) != text)
            {
                kept.Add(path);
            }
        }

        return kept;
    }
}
