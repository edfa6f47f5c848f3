namespace Rein.Operator.Manifests;

/// <summary>Finds the manifest files at a path.</summary>
internal static class ManifestPaths
{
    private const int MaxFileBytes = 16 * 1024 * 1024;

    private static readonly string[] Extensions = [".yaml", ".yml", ".json"];

    /// <summary>A file itself, or a folder's own YAML and JSON files, less the hidden ones that editors leave.</summary>
    /// <exception cref="FileNotFoundException">There is nothing at the path.</exception>
    public static IReadOnlyList<string> In(string path)
    {
        if (File.Exists(path))
        {
            return [path];
        }

        if (!Directory.Exists(path))
        {
            throw new FileNotFoundException($"{path}: no such file or folder.");
        }

        return [.. Directory.EnumerateFiles(path).Where(IsManifest).Order(StringComparer.Ordinal)];
    }

    private static bool IsManifest(string file) =>
        !Path.GetFileName(file).StartsWith('.') && Extensions.Contains(Path.GetExtension(file), StringComparer.OrdinalIgnoreCase);

    /// <summary>Reads as a stream, since a pipe or a device has no length to go by.</summary>
    /// <exception cref="IOException">The file is too large, or cannot be read.</exception>
    public static byte[] Read(string file)
    {
        using var stream = File.OpenRead(file);
        using var content = new MemoryStream();
        var block = new byte[16 * 1024];
        while (content.Length <= MaxFileBytes && stream.Read(block) is > 0 and var length)
        {
            content.Write(block, 0, length);
        }

        return content.Length <= MaxFileBytes ? content.ToArray() : throw new IOException($"{file} is larger than 16 MiB. Split it.");
    }
}
