using System.Text.Json.Nodes;
using Rein.Operator.Api;
using Rein.Operator.Kube;
using Rein.Operator.Settings;

namespace Rein.Operator.Approvals;

/// <summary>The webhook through which kubectl decides. It lets a person add a decision and nothing else, and puts their name on it.</summary>
internal sealed class ApprovalAdmission(Decisions decisions, OperatorSettings settings, TimeProvider time)
{
    private static readonly string[] Editable = ["decision", "for", "comment", "decidedBy", "decidedAt"];

    public AdmissionResult Stamp(AdmissionRequest request)
    {
        // The operator creates Approvals, and writes the decisions of those whom the admin API or Slack has authenticated.
        var user = (string)request.User["username"]!;
        if (user == settings.OperatorUser || (request.OldObject is { } same && JsonNode.DeepEquals(same["spec"], request.Object["spec"])))
        {
            return AdmissionResult.Allowed;
        }

        if (request.OldObject is not { } old)
        {
            return Refuse("kind", "only the operator creates an Approval, when a require_approval rule holds a call.");
        }

        if (FindForbiddenEdit(old["spec"] as JsonObject ?? [], request.Object["spec"] as JsonObject ?? []) is { } field)
        {
            return Refuse($"spec.{field}", "cannot be set. Set spec.decision, and if you like spec.for and spec.comment.");
        }

        var (before, after) = (Approval.From(old), Approval.From(request.Object).Spec);
        if (after.Decision is not { } decision)
        {
            return Refuse("spec.decision", "must be Approve or Deny.");
        }

        // A withdrawal by merge patch still carries the time for which it had been approved.
        var duration = before.Spec.For is null ? after.For : null;
        if (decisions.Check(before, new Choice(decision, duration, after.Comment), user) is { } objection)
        {
            return Refuse("spec.decision", objection.Message);
        }

        var stamped = request.Object.DeepClone();
        stamped["spec"]!["decidedBy"] = user;
        stamped["spec"]!["decidedAt"] = time.GetUtcNow().UtcDateTime;
        return new AdmissionResult([], JsonPatch.Between(request.Object, stamped));
    }

    private static AdmissionResult Refuse(string path, string message) => new([new Problem(path, message)]);

    private static string? FindForbiddenEdit(JsonObject before, JsonObject after) =>
        before.Concat(after).Select(field => field.Key).Except(Editable).FirstOrDefault(field => !JsonNode.DeepEquals(before[field], after[field]));
}
