using Rein.Common.Pods;
using Rein.Operator.Api;
using Rein.Operator.Kube;
using Rein.Operator.Pods;
using Rein.Operator.Settings;

namespace Rein.Operator.Admission;

/// <summary>Refuses exec and attach into Rein's containers. A process there is beside the keys, and its traffic is not captured.</summary>
internal static class ExecAdmission
{
    public static AdmissionResult Review(AdmissionRequest request, string operatorNamespace)
    {
        var container = (string?)request.Object["container"];
        var isOperator = request.Namespace == operatorNamespace && request.Name.StartsWith($"{OperatorSettings.Name}-", StringComparison.Ordinal);
        if (!isOperator && !PodNames.IsReinContainer(container) && container != CniContract.Plugin)
        {
            return AdmissionResult.Allowed;
        }

        var advice = isOperator ? "Use kubectl logs, or rein doctor." : "Use kubectl logs, or name one of the pod's own containers.";
        return new([new Problem("container", $"{request.SubResource} into Rein's own containers is refused. {advice}")]);
    }
}
