using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Rein.Operator.Api;
using Rein.Policy.Documents;

namespace Rein.Operator.Kube;

/// <summary>What a webhook is asked. Nothing shows that the API server sent it, so answering must change nothing and tell no secret.</summary>
internal sealed class AdmissionRequest(JsonNode request)
{
    public string Uid => (string)request["uid"]!;

    public string Kind => (string)request["kind"]!["kind"]!;

    public string Namespace => (string?)request["namespace"] ?? "";

    public string? SubResource => (string?)request["subResource"];

    public bool IsDryRun => (bool?)request["dryRun"] == true;

    public bool IsDeletion => (string?)request["operation"] == "DELETE";

    public JsonNode User => request["userInfo"]!;

    public string UserName => (string?)request["userInfo"]?["username"] ?? "";

    public string? FieldManager => (string?)request["options"]?["fieldManager"];

    public string Name => (string?)request["name"] ?? "";

    public JsonNode Object => request["object"]!;

    /// <summary>Null when the object is being created.</summary>
    public JsonNode? OldObject => request["oldObject"];
}

/// <summary>A webhook's answer. Any error among the problems refuses the request, and the rest are shown as warnings.</summary>
internal sealed record AdmissionResult(IReadOnlyList<Problem> Problems, JsonArray? Patch = null)
{
    public static AdmissionResult Allowed { get; } = new([]);

    public bool IsAllowed => Problems.All(problem => problem.Severity != Severity.Error);

    public JsonObject ToReview(AdmissionRequest request)
    {
        var response = new JsonObject { ["uid"] = request.Uid, ["allowed"] = IsAllowed };
        var warnings = Problems.Where(problem => problem.Severity == Severity.Warning);
        response["warnings"] = new JsonArray([.. warnings.Select(warning => JsonValue.Create(OneLine(warning.ToString())))]);

        if (!IsAllowed)
        {
            var errors = Problems.Where(problem => problem.Severity == Severity.Error).Select(error => OneLine(error.ToString())).ToList();
            var message = errors.Count == 1 ? errors[0] : string.Concat(errors.Select(error => $"\n  {error}"));
            response["status"] = new JsonObject { ["code"] = StatusCodes.Status400BadRequest, ["message"] = message };
        }
        else if (Patch is { Count: > 0 })
        {
            response["patchType"] = "JSONPatch";
            response["patch"] = Convert.ToBase64String(Encoding.UTF8.GetBytes(Patch.ToJsonString()));
        }

        return new JsonObject { ["apiVersion"] = "admission.k8s.io/v1", ["kind"] = "AdmissionReview", ["response"] = response };
    }

    /// <summary>The API server drops a warning that has a control character in it.</summary>
    private static string OneLine(string text) => string.Concat(text.Select(character => char.IsControl(character) ? ' ' : character));
}
