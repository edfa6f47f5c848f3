using System.Text.Json.Nodes;
using Rein.Operator.Api;
using Rein.Operator.Kube;
using Rein.Operator.Settings;

namespace Rein.Operator.Admission;

/// <summary>Writes into a Login who made it, and keeps it so.</summary>
internal static class LoginAdmission
{
    public static AdmissionResult Stamp(AdmissionRequest request, OperatorSettings settings)
    {
        if (request.OldObject is { } old)
        {
            return JsonNode.DeepEquals(old["spec"], request.Object["spec"])
                ? AdmissionResult.Allowed
                : new([new Problem("spec", "cannot be changed.")]);
        }

        var stamped = request.Object.DeepClone();
        stamped["spec"] = new JsonObject
        {
            ["user"] = request.User.DeepClone(),
            ["operatorNamespace"] = settings.Namespace,
            ["opensAdminPort"] = settings.AdmitsLogins,
        };
        return new AdmissionResult([], JsonPatch.Between(request.Object, stamped));
    }
}
