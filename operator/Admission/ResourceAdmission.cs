using System.Text.Json.Nodes;
using Rein.Operator.Api;
using Rein.Operator.Compiling;
using Rein.Operator.Kube;
using Rein.Operator.Validation;
using Rein.Operator.Xds;
using Rein.Policy.Documents;

namespace Rein.Operator.Admission;

/// <summary>The webhook for Rein's own resources. It refuses mistakes, but never stands between a person and a block.</summary>
internal sealed class ResourceAdmission(Distributor distributor, CredentialAdmission credentials)
{
    private const string Denied = "Until that is mended, the agents of this Policy are denied.";

    public async Task<AdmissionResult> ValidateAsync(AdmissionRequest request, CancellationToken cancellationToken)
    {
        // Labels and finalizers must stay editable on a resource that got in with errors.
        var isSpecUnchanged = request.OldObject is { } old && JsonNode.DeepEquals(old["spec"], request.Object["spec"]);
        if (isSpecUnchanged || ResourceKind.Named(request.Kind) is not { } kind)
        {
            return AdmissionResult.Allowed;
        }

        Resource? Read(JsonNode? json) =>
            json is null
                ? null
                : ResourceReader.Read(kind, ObjectMeta.Of(json) with { Namespace = request.Namespace }, json, RunMode.Cluster);

        return Read(request.Object)! switch
        {
            Resource<AgentSpec> { Spec.Blocked: true } agent => new([.. agent.Problems.Select(AsWarning)]),
            Resource<PolicySpec> policy => ValidatePolicy(policy, Read(request.OldObject) as Resource<PolicySpec>),
            Resource<CredentialSpec> { IsValid: true } credential => await credentials.ValidateAsync(credential, request, cancellationToken),
            var resource => new(resource.Problems),
        };
    }

    private static Problem AsWarning(Problem problem) => problem with { Severity = Severity.Warning };

    private AdmissionResult ValidatePolicy(Resource<PolicySpec> policy, Resource<PolicySpec>? before)
    {
        var problems = ProblemsOf(policy);

        // Adding a block to a Policy must not first require mending what was wrong with it already.
        var tolerated = policy.Spec.Block is not null && before is not null ? ProblemsOf(before) : [];
        return new([.. problems.Select(problem => tolerated.Contains(problem) ? AsWarning(problem) : problem)]);
    }

    private List<Problem> ProblemsOf(Resource<PolicySpec> policy)
    {
        var catalog = distributor.Catalog;
        return
        [
            .. policy.Problems,
            .. policy.IsValid ? ReferenceChecks.UnknownInEgress(policy, catalog) : [],
            .. ReferenceChecks.UnknownInBlock(policy, catalog),

            // Only a warning, since the pack may be applied in the same moment.
            .. ReferenceChecks.UnusablePacks(policy, catalog).Select(problem => Problem.Warning(problem.Path, $"{problem.Message} {Denied}")),
        ];
    }
}
