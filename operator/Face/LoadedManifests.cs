using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Hosting.Standalone;
using Rein.Policy.Documents;
using Rein.Protos;

namespace Rein.Operator.Face;

/// <summary>The manifests at a path, read once, and what the operator would compile from them.</summary>
public sealed class LoadedManifests
{
    private readonly LoadResult _loaded;

    /// <param name="path">A file or folder.</param>
    /// <param name="ns">For manifests that name none. By default the only one that the others name.</param>
    public LoadedManifests(string path, string? ns = null) => _loaded = ManifestLoader.LoadOnce(path, ns);

    public string Namespace => _loaded.Namespace;

    public IReadOnlyList<Diagnostic> Errors => [.. _loaded.Diagnostics.Where(diagnostic => diagnostic.Severity == Severity.Error)];

    public bool HasPolicy => _loaded.Catalog.PoliciesFor(Namespace).Any();

    public AgentState StateOf(string agent) =>
        AgentCompiler.CompileState(_loaded.Catalog, new Subject(new ObjectKey(Namespace, agent))).Resource.Payload.Unpack<AgentState>();

    /// <summary>It has no Credentials. Keys play no part in a decision, and this machine may not have them.</summary>
    public AgentConfig ConfigOf(string agent, string ns)
    {
        var catalog = _loaded.Catalog with { Credentials = ResourceIndex<CredentialSpec>.Empty };
        return AgentCompiler.CompileConfig(catalog, new Subject(new ObjectKey(ns, agent)))!.Payload.Unpack<AgentConfig>();
    }
}
