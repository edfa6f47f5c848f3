using System.Text.Json.Nodes;

namespace Rein.Operator.Holds;

/// <summary>Tells whether Flux or Argo CD keeps a resource as Git has it, and so would undo a change to the fields that Git names.</summary>
internal static class GitOps
{
    private static readonly string[] Marks =
    [
        "kustomize.toolkit.fluxcd.io/name", "helm.toolkit.fluxcd.io/name", "argocd.argoproj.io/instance", "argocd.argoproj.io/tracking-id",
    ];

    public static bool Manages(JsonNode? resource)
    {
        var metadata = resource?["metadata"];
        bool Has(string name) => (metadata?["labels"]?[name] ?? metadata?["annotations"]?[name]) is not null;

        // Before version 3, Argo CD tracks by a label that many charts set too. It counts only if Argo CD has written the resource.
        var writers = (metadata?["managedFields"] as JsonArray ?? []).Select(entry => (string?)entry?["manager"] ?? "");
        return Marks.Any(Has) || (Has("app.kubernetes.io/instance") && writers.Any(name => name.StartsWith("argocd", StringComparison.Ordinal)));
    }
}
