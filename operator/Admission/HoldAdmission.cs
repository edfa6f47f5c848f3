using System.Text.Json.Nodes;
using Rein.Operator.Api;
using Rein.Operator.Holds;
using Rein.Operator.Kube;
using Rein.Operator.Pods;

namespace Rein.Operator.Admission;

/// <summary>The webhook for held blocks. It puts the true holder's name on one, and keeps it through a write that replaces the whole Agent.</summary>
internal static class HoldAdmission
{
    /// <summary>These send only what a person has changed, so they drop a field only on purpose.</summary>
    private static readonly string[] Deliberate = [Hold.FieldManager, "kubectl-patch", "kubectl-edit"];

    public static AdmissionResult Review(AdmissionRequest request, string operatorUser)
    {
        var (before, after) = (request.OldObject, request.Object.DeepClone());
        List<Problem> warnings = [];
        if (before?["spec"]?[Hold.Field] is { } dropped && after["spec"]?[Hold.Field] is null && !Deliberate.Contains(request.FieldManager))
        {
            after.EnsureObject("spec")[Hold.Field] = dropped.DeepClone();
            warnings.Add(Problem.Warning($"spec.{Hold.Field}", "is kept. Lift it with rein unblock."));
        }

        if (BlockIn(after, request.Kind) is { } block)
        {
            var claimed = after.Annotation(ObjectMeta.HeldByAnnotation);
            var earlier = before?.Annotation(ObjectMeta.HeldByAnnotation);
            var isUnchanged = earlier is not null && JsonNode.DeepEquals(block, BlockIn(before!, request.Kind));

            // The operator holds a block for whom its admin API has authenticated.
            var holder = isUnchanged ? earlier : request.UserName == operatorUser ? claimed : request.UserName;
            after.EnsureObject("metadata").EnsureObject("labels")[Hold.Label] = "true";
            after.EnsureObject("metadata").EnsureObject("annotations")[ObjectMeta.HeldByAnnotation] = holder;
        }

        return new AdmissionResult(warnings, JsonPatch.Between(request.Object, after));
    }

    private static JsonNode? BlockIn(JsonNode resource, string kind) => resource["spec"]?[kind == ResourceKind.Agent.Name ? Hold.Field : "block"];
}
