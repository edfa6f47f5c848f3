using Rein.Common.Pods;
using Rein.Operator.Api;
using Rein.Operator.Kube;
using Rein.Operator.Pods;
using Rein.Operator.Settings;

namespace Rein.Operator.Admission;

/// <summary>Refuses exec and attach into Rein's containers. A process there is beside the keys, and its traffic is not captured.</summary>
internal static class ExecAdmission
{
    public static AdmissionResult Review(AdmissionRequest request, OperatorSettings settings)
    {
        bool IsPodOf(string? ns, string workload) => request.Namespace == ns && request.Name.StartsWith($"{workload}-", StringComparison.Ordinal);

        // A request need not name the container of a pod that has only one.
        var isOwnPod = IsPodOf(settings.Namespace, OperatorSettings.Name) || IsPodOf(settings.CniNamespace, CniContract.Plugin);
        var container = (string?)request.Object["container"];
        if (!isOwnPod && !PodNames.IsReinContainer(container) && container != CniContract.Plugin)
        {
            return AdmissionResult.Allowed;
        }

        var advice = isOwnPod ? "Use kubectl logs, or rein doctor." : "Use kubectl logs, or name one of the pod's own containers.";
        return new([new Problem("container", $"{request.SubResource} into Rein's own containers is refused. {advice}")]);
    }
}
