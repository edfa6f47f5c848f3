using Rein.Operator.Api;
using Rein.Policy.Documents;

namespace Rein.Operator.Manifests;

/// <summary>What one file holds, and what is wrong with it taken alone.</summary>
internal sealed record ManifestFile(string Path)
{
    public IReadOnlyList<Manifest> Manifests { get; init; } = [];

    public IReadOnlyList<SecretManifest> Secrets { get; init; } = [];

    public IReadOnlyList<ObjectMeta> Namespaces { get; init; } = [];

    public IReadOnlyList<Diagnostic> Diagnostics { get; init; } = [];

    public bool HasErrors => Diagnostics.Any(diagnostic => diagnostic.Severity == Severity.Error);
}

/// <summary>A resource and the document that it came from.</summary>
internal sealed record Manifest(Resource Resource, Document Document)
{
    public bool Blocks => Resource is Resource<AgentSpec> { Spec.Blocked: true } or Resource<PolicySpec> { Spec.Block: not null };

    public Diagnostic Locate(Problem problem) =>
        new(problem.Severity, Document.File, Document.LineOf(problem.Path), $"{Resource.Kind} '{Resource.Meta.Name}': {problem}");
}

internal sealed record SecretManifest(ObjectKey Key, IReadOnlyDictionary<string, byte[]> Data);
