using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using k8s.Models;
using Rein.Operator.Pods;
using Rein.Operator.Validation;

namespace Rein.Operator.Injection;

/// <summary>The annotations by which one pod gives Rein's containers other resources than the chart does.</summary>
internal static partial class SidecarResources
{
    /// <summary>Below this the sidecar would be killed as it starts.</summary>
    private const string LeastMemoryLimit = "64Mi";

    private static readonly (string Resource, string Request, string Limit, string Example)[] Annotations =
    [
        ("cpu", PodNames.CpuAnnotation, PodNames.CpuLimitAnnotation, "250m"),
        ("memory", PodNames.MemoryAnnotation, PodNames.MemoryLimitAnnotation, "256Mi"),
    ];

    public static void Apply(JsonNode pod, IEnumerable<JsonObject> containers, ProblemList problems)
    {
        foreach (var (resource, requestName, limitName, example) in Annotations)
        {
            var (request, limit) = (Read(pod, requestName, example, problems), Read(pod, limitName, example, problems));
            if (Amount(request) > Amount(limit))
            {
                problems.Error(PathOf(requestName), $"{request} is more than the limit of {limit}. Lower it, or raise {limitName}.");
            }

            if (resource == "memory" && Amount(limit) < Amount(LeastMemoryLimit))
            {
                problems.Error(PathOf(limitName), $"{limit} is too little for the sidecar. Give it at least {LeastMemoryLimit}.");
            }

            foreach (var container in containers.Where(_ => (request ?? limit) is not null))
            {
                Set(container.EnsureObject("resources"), resource, request, limit);
            }
        }
    }

    /// <summary>The side that the pod leaves to the chart moves as far as it must, since a request may not exceed its limit.</summary>
    private static void Set(JsonObject resources, string resource, string? request, string? limit)
    {
        var newRequest = request ?? resources["requests"]?[resource]?.ToString();
        var newLimit = limit ?? resources["limits"]?[resource]?.ToString();
        if (Amount(newRequest) > Amount(newLimit))
        {
            newRequest = newLimit = request ?? limit;
        }

        if (newRequest is not null)
        {
            resources.EnsureObject("requests")[resource] = newRequest;
        }

        if (newLimit is not null)
        {
            resources.EnsureObject("limits")[resource] = newLimit;
        }
    }

    private static string? Read(JsonNode pod, string annotation, string example, ProblemList problems)
    {
        var text = pod.Annotation(annotation);
        if (text is null || Quantity().IsMatch(text))
        {
            return text;
        }

        problems.Error(PathOf(annotation), $"'{text}' is not an amount. Write it as in a container's resources, such as {example}.");
        return null;
    }

    private static decimal? Amount(string? quantity) => quantity is null ? null : new ResourceQuantity(quantity).ToDecimal();

    private static string PathOf(string annotation) => $"metadata.annotations[{annotation}]";

    [GeneratedRegex(@"^[0-9]{1,12}(\.[0-9]{1,3})?(m|k|M|G|T|Ki|Mi|Gi|Ti)?\z")]
    private static partial Regex Quantity();
}
