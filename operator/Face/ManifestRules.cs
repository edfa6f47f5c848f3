using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Manifests;
using Rein.Operator.Validation;
using Rein.Policy;
using Rein.Policy.Documents;

namespace Rein.Operator.Face;

/// <summary>Checks manifests with the operator's own reader, and compiles the rules of each Policy and ClusterPolicy.</summary>
/// <remarks>The values of Credentials are not read, since CI has no keys.</remarks>
public sealed record ManifestRules(IReadOnlyList<RuleSet> RuleSets, int Count)
{
    public static ManifestRules Read(IEnumerable<Document> documents, List<Diagnostic> diagnostics)
    {
        var files = documents.GroupBy(document => document.File).Select(file => ManifestReader.Read(file.Key, file, [])).ToList();
        var set = new ManifestSet(files);
        diagnostics.AddRange(files.SelectMany(file => file.Diagnostics));
        diagnostics.AddRange(set.Diagnostics);
        foreach (var manifest in files.SelectMany(file => file.Manifests))
        {
            diagnostics.AddRange(RefusedOnlyInACluster(manifest).Select(manifest.Locate));
        }

        var policies = set.Manifests.Select(manifest => manifest.Resource).OfType<Resource<PolicySpec>>();
        return new ManifestRules([.. policies.Select(policy => Compile(policy, set.Catalog)).OfType<RuleSet>()], set.Manifests.Count());
    }

    /// <summary>Compiles the very JSON that a sidecar would be sent. The reader has already reported any problems with it.</summary>
    private static RuleSet? Compile(Resource<PolicySpec> policy, Catalog catalog) =>
        PolicyRules.Of(policy, catalog) is { Problem: null, Json: var json }
            ? RuleSet.Compile(policy.Meta.Name, json is "" ? "{}" : json).RuleSet
            : null;

    /// <summary>The same file may be meant for <c>rein serve</c>, so these are only warnings.</summary>
    private static IEnumerable<Problem> RefusedOnlyInACluster(Manifest manifest)
    {
        var resource = manifest.Resource;
        var inCluster = ResourceReader.Read(resource.Kind, resource.Meta, manifest.Document.Root, RunMode.Cluster);
        return inCluster.Errors.Except(resource.Problems).Select(problem => problem with { Severity = Severity.Warning });
    }
}
