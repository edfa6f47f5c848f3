using System.Collections.Immutable;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Credentials.Reading;
using Rein.Operator.Manifests;
using Rein.Policy.Documents;

namespace Rein.Operator.Hosting.Standalone;

/// <summary>The outcome of a load. The catalog is usable even when there are errors.</summary>
internal sealed record LoadResult(string Namespace, Catalog Catalog, IReadOnlyList<Diagnostic> Diagnostics)
{
    public bool HasErrors => Diagnostics.Any(diagnostic => diagnostic.Severity == Severity.Error);
}

/// <summary>Plays admission for files: one with an error is refused and its last good version stays, but a block in it still lands.</summary>
/// <param name="ns">The namespace to serve. By default it is inferred on the first load, and then kept.</param>
internal sealed class ManifestLoader(string? ns)
{
    private string? _namespace = ns;
    private Dictionary<string, ManifestFile> _inForce = [];
    private Catalog _catalog = Catalog.Empty;

    /// <summary>Reads the manifests at a path once.</summary>
    public static LoadResult LoadOnce(string path, string? ns = null) =>
        new ManifestLoader(ns).Load([.. ManifestPaths.In(path).Select(file => ManifestReader.Read(file, ManifestPaths.Read(file)))]);

    public LoadResult Load(IReadOnlyList<ManifestFile> files)
    {
        // A broken file still lends its last good connectors and Secrets to the others while they are checked.
        var proposed = new ManifestSet([.. files.Select(file => file.HasErrors ? Refuse(file) : file)], _namespace);
        _namespace = proposed.Namespace;

        List<Diagnostic> diagnostics =
        [
            .. files.SelectMany(file => file.Diagnostics),
            .. proposed.Diagnostics,
            .. ReadSources(proposed).Select(Describe).OfType<Diagnostic>(),
        ];

        var refused = diagnostics.Where(diagnostic => diagnostic.Severity == Severity.Error).Select(diagnostic => diagnostic.File).ToHashSet();
        _inForce = files.ToDictionary(file => file.Path, file => refused.Contains(file.Path) ? Refuse(file) : file);

        var accepted = new ManifestSet([.. files.Select(file => _inForce[file.Path])], _namespace);
        var readings = ReadSources(accepted).ToImmutableDictionary(read => read.Manifest.Resource.Key, read => read.Reading);
        _catalog = accepted.Catalog with { Readings = readings };
        return new LoadResult(_namespace, _catalog, diagnostics);
    }

    private static IEnumerable<(Manifest Manifest, SourceReading Reading)> ReadSources(ManifestSet set) =>
        from manifest in set.Manifests
        let credential = manifest.Resource as Resource<CredentialSpec>
        where credential is { IsValid: true }
        select (manifest, LocalInputs.Read(credential, manifest.Document.File, set));

    /// <summary>Pointing a working Credential at nothing is a mistake. A source that goes away is a revocation.</summary>
    private Diagnostic? Describe((Manifest Manifest, SourceReading Reading) read)
    {
        var credential = (Resource<CredentialSpec>)read.Manifest.Resource;
        if (CredentialValue.Of(credential, read.Reading) is not CredentialValue.Failed(var problem))
        {
            return null;
        }

        var worked = _catalog.Credentials.Find(credential.Key) is { } before && _catalog.ValueOf(before) is not (null or CredentialValue.Failed);
        var breaksWorking = worked && _catalog.ReadingOf(credential) is null;
        return read.Manifest.Locate(problem with { Severity = breaksWorking ? Severity.Error : Severity.Warning });
    }

    private ManifestFile Refuse(ManifestFile file)
    {
        var lastGood = _inForce.GetValueOrDefault(file.Path) ?? new ManifestFile(file.Path);
        var manifests = lastGood.Manifests.ToList();
        foreach (var block in file.Manifests.Where(manifest => manifest.Blocks))
        {
            var index = manifests.FindIndex(old => old.Resource.Kind == block.Resource.Kind && old.Resource.Key == block.Resource.Key);
            var merged = block with { Resource = WithBlockOf(block.Resource, index < 0 ? null : manifests[index].Resource) };
            manifests = [.. manifests.Where((_, position) => position != index), merged];
        }

        return lastGood with { Manifests = manifests };
    }

    /// <summary>Takes nothing from a refused Policy but its block.</summary>
    private static Resource WithBlockOf(Resource refused, Resource? lastGood)
    {
        if (refused is not Resource<PolicySpec> { Spec: var spec } policy)
        {
            return refused;
        }

        var scopeOnly = new PolicySpec { Agents = spec.Agents, AgentSelector = spec.AgentSelector, NamespaceSelector = spec.NamespaceSelector };
        var kept = lastGood as Resource<PolicySpec> ?? policy with { Spec = scopeOnly, Problems = [] };
        return kept with { Spec = kept.Spec with { Block = spec.Block } };
    }
}
