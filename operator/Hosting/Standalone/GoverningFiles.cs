using Rein.Operator.Compiling;
using Rein.Operator.Credentials.Reading;
using Rein.Operator.Manifests;

namespace Rein.Operator.Hosting.Standalone;

/// <summary>The files that a standalone agent must be kept from, as absolute paths. Some may not exist.</summary>
/// <param name="Keys">It must not read these.</param>
/// <param name="Rules">It must not change these: the manifests, and the programs that fetch keys.</param>
public sealed record GoverningFiles(IReadOnlyList<string> Keys, IReadOnlyList<string> Rules)
{
    internal static GoverningFiles Of(Catalog catalog, IReadOnlyList<ManifestFile> files)
    {
        List<string> keys = [.. files.Where(file => file.Secrets.Count > 0).Select(file => Path.GetFullPath(file.Path))];
        List<string> rules = [.. files.Select(file => Path.GetFullPath(file.Path))];
        foreach (var credential in catalog.Credentials.All)
        {
            if (catalog.ReadingOf(credential) is { } reading)
            {
                keys.AddRange(LocalInputs.FilesOf(credential.Spec.Source, reading.Directory));
                rules.AddRange(LocalInputs.ProgramsOf(credential.Spec.Source, reading.Directory));
            }
        }

        return new GoverningFiles(keys, rules);
    }
}
