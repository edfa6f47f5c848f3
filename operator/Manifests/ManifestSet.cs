using System.Collections.Immutable;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Policy.Documents;

namespace Rein.Operator.Manifests;

/// <summary>Several files taken together: their catalog, and the problems that show only between them.</summary>
internal sealed class ManifestSet
{
    private const string DefaultNamespace = "default";

    private readonly List<Diagnostic> _diagnostics = [];
    private readonly Dictionary<(ResourceKind, ObjectKey), Manifest> _manifests = [];
    private readonly Dictionary<ObjectKey, IReadOnlyDictionary<string, byte[]>> _secrets = [];

    /// <param name="files">The files, in order.</param>
    /// <param name="ns">The namespace for manifests that name none. By default the only one that the others name.</param>
    public ManifestSet(IReadOnlyList<ManifestFile> files, string? ns = null)
    {
        Namespace = ns ?? InferNamespace(files);
        foreach (var secret in files.SelectMany(file => file.Secrets))
        {
            _secrets[secret.Key.Namespace.Length > 0 ? secret.Key : secret.Key with { Namespace = Namespace }] = secret.Data;
        }

        var namespaces = files.SelectMany(file => file.Namespaces).DistinctBy(meta => meta.Name);
        Catalog = new Catalog { AssumesUnknownAgents = true, Namespaces = namespaces.ToImmutableDictionary(meta => meta.Name) };
        foreach (var manifest in files.SelectMany(file => file.Manifests))
        {
            Add(manifest);
        }

        foreach (var manifest in _manifests.Values)
        {
            _diagnostics.AddRange(ReferenceProblems(manifest.Resource).Select(manifest.Locate));
        }
    }

    public string Namespace { get; }

    /// <summary>Without the Credentials' values.</summary>
    public Catalog Catalog { get; private set; }

    public IEnumerable<Manifest> Manifests => _manifests.Values;

    /// <summary>Only what no single file shows. Each file has its own as well.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics => _diagnostics;

    public IReadOnlyDictionary<string, byte[]>? FindSecret(ObjectKey key) => _secrets.GetValueOrDefault(key);

    private static string InferNamespace(IReadOnlyList<ManifestFile> files)
    {
        var named = files.SelectMany(file => file.Manifests).Select(manifest => manifest.Resource.Meta.Namespace).Where(ns => ns.Length > 0);
        return named.Distinct().ToList() is [var only] ? only : DefaultNamespace;
    }

    private void Add(Manifest manifest)
    {
        var resource = manifest.Resource;
        if (resource.Kind.Namespaced && resource.Meta.Namespace.Length == 0)
        {
            resource = resource with { Meta = resource.Meta with { Namespace = Namespace } };
            manifest = manifest with { Resource = resource };
        }

        // As with kubectl, the later one wins. A block is the exception, because file order must not undo one.
        if (_manifests.TryGetValue((resource.Kind, resource.Key), out var earlier))
        {
            var keepEarlier = earlier.Blocks && !manifest.Blocks;
            var where = $"{earlier.Document.File}:{earlier.Document.LineOf("metadata.name")}";
            var outcome = keepEarlier ? "That one blocks, so it is used" : "This one is used";
            _diagnostics.Add(manifest.Locate(Problem.Warning("metadata.name", $"is also defined at {where}. {outcome}; remove the other.")));
            if (keepEarlier)
            {
                return;
            }
        }

        _manifests[(resource.Kind, resource.Key)] = manifest;
        Catalog = Catalog.With(resource);
    }

    private IEnumerable<Problem> ReferenceProblems(Resource resource) => resource switch
    {
        Resource<PolicySpec> { IsValid: true } policy =>
            [
                .. ReferenceChecks.UnknownInEgress(policy, Catalog),
                .. ReferenceChecks.UnknownInBlock(policy, Catalog),
                .. ReferenceChecks.UnusablePacks(policy, Catalog),
            ],
        Resource<CredentialSpec> credential when CredentialTarget.Check(credential, Catalog) is { } lost => [lost],
        Resource<CredentialSpec> credential when CredentialConflicts.Find(credential, Catalog) is { } conflict => [conflict],
        _ => [],
    };
}
