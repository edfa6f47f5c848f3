using System.Text.Json;
using Rein.Common.Files;
using Rein.Common.Pods;

namespace Rein.Sidecar.Hosting.CniInstall;

/// <summary>A node's two CNI folders, and Rein's place in them.</summary>
internal sealed class NodeCni(string binaries, string configs)
{
    /// <summary>For a list that Rein makes around a single plugin's config. The name sorts just before that config's own.</summary>
    private const string WrapperSuffix = ".0rein.conflist";

    private const string ListExtension = ".conflist";
    private const int MaxConfigBytes = 1024 * 1024;

    private static readonly string[] Extensions = [ListExtension, ".conf", ".json"];

    public string ConfigFolder => configs;

    public bool HasPrograms => File.Exists(PluginPath) && Directory.Exists(ToolsPath);

    /// <summary>Whether a pod that starts now is set up by the plugin.</summary>
    public bool IsInstalled
    {
        get
        {
            try
            {
                return HasPrograms && Files().FirstOrDefault() is { } active && IsList(active) && PluginList.HasRein(Read(active));
            }
            catch (Exception error) when (IsFailure(error))
            {
                return false;
            }
        }
    }

    private string PluginPath => Path.Combine(binaries, CniContract.Plugin);

    private string ToolsPath => Path.Combine(binaries, CniContract.ToolsFolder);

    public static bool IsFailure(Exception error) => error is IOException or UnauthorizedAccessException or JsonException;

    /// <summary>Copies the plugin and its tools from the image.</summary>
    public void CopyPrograms(string image)
    {
        Directory.CreateDirectory(ToolsPath);
        foreach (var tool in Directory.GetFiles(Path.Combine(image, CniContract.ToolsFolder)))
        {
            CopyProgram(tool, Path.Combine(ToolsPath, Path.GetFileName(tool)));
        }

        CopyProgram(Path.Combine(image, CniContract.Plugin), PluginPath);
    }

    /// <summary>Puts the plugin into the config that the runtime uses, which is the first by name. Says how things then stand.</summary>
    public string Chain()
    {
        var primary = Files().FirstOrDefault(file => !IsWrapper(file));
        var target = primary is null || IsList(primary) ? primary : Path.ChangeExtension(primary, null) + WrapperSuffix;
        Files().Where(file => IsWrapper(file) && file != target).ToList().ForEach(File.Delete);
        if (primary is null)
        {
            return "Waiting for the node's own network plugin to write its config.";
        }

        try
        {
            var list = IsList(primary) ? Read(primary) : PluginList.Around(Read(primary));

            // A plugin that fails would stop every pod on the node, so it is not chained where it would be refused.
            if (!CniContract.Versions.Contains(PluginList.VersionOf(list)))
            {
                return $"{Path.GetFileName(primary)} is left alone, because its cniVersion is not one of {string.Join(", ", CniContract.Versions)}.";
            }

            Replace(target!, PluginList.WithRein(list), modeOf: primary);
            return $"The plugin is chained in {Path.GetFileName(target)}.";
        }
        catch (JsonException error)
        {
            return $"{Path.GetFileName(primary)} is left alone, because it cannot be read. {error.Message}";
        }
    }

    /// <summary>Takes the plugin out of every config, since the first may have been another one earlier.</summary>
    public void Unchain()
    {
        Files().Where(IsWrapper).ToList().ForEach(File.Delete);
        foreach (var file in Files().Where(IsList))
        {
            try
            {
                Replace(file, PluginList.WithoutRein(Read(file)), modeOf: file);
            }
            catch (JsonException)
            {
                // Then it is not one that Rein has edited.
            }
        }
    }

    public void RemovePrograms()
    {
        File.Delete(PluginPath);
        Directory.Delete(ToolsPath, recursive: true);
    }

    private static bool IsList(string file) => file.EndsWith(ListExtension, StringComparison.Ordinal);

    private static bool IsWrapper(string file) => file.EndsWith(WrapperSuffix, StringComparison.Ordinal);

    private static byte[] Read(string file) =>
        new FileInfo(file).Length <= MaxConfigBytes ? File.ReadAllBytes(file) : throw new JsonException("It is larger than 1 MiB.");

    private static void CopyProgram(string source, string target) => Replace(target, File.ReadAllBytes(source), modeOf: source);

    /// <summary>The runtime may read the file at any moment, and reloads its networks at each write.</summary>
    private static void Replace(string file, byte[] content, string modeOf)
    {
        var exists = File.Exists(file);
        if (OperatingSystem.IsWindows() || (exists && File.ReadAllBytes(file).AsSpan().SequenceEqual(content)))
        {
            return;
        }

        var linked = exists ? File.ResolveLinkTarget(file, returnFinalTarget: true) : null;
        AtomicFile.Write(linked?.FullName ?? file, content, File.GetUnixFileMode(modeOf));
    }

    private List<string> Files() =>
        [.. Directory.GetFiles(configs).Where(file => Extensions.Contains(Path.GetExtension(file))).Order(StringComparer.Ordinal)];
}
