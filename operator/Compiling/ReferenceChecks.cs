using Rein.Common.Connectors;
using Rein.Operator.Api;
using Rein.Operator.Validation;

namespace Rein.Operator.Compiling;

/// <summary>Checks the names that a Policy takes from other Policies. These never make it invalid, since the others can change.</summary>
internal static class ReferenceChecks
{
    /// <summary>Connector names in egress rules, rates, judges and routes that nothing defines.</summary>
    public static IEnumerable<Problem> UnknownInEgress(Resource<PolicySpec> policy, Catalog catalog)
    {
        var known = KnownConnectors(policy, catalog);
        var inEgress = policy.Spec.Egress.AllRules().Select(entry => (entry.Path, entry.Rule.Connector));
        var inRates = policy.Spec.Limits.Rates.Select((rate, index) => (Path: $"spec.limits.rates[{index}]", rate.Connector));
        var inJudges = (policy.Spec.Rules ?? []).Select((rule, index) => (Path: $"spec.rules[{index}].judge", rule.Judge?.Connector));
        var overrides = policy.Spec.Models.Override.Select((change, index) => (Path: $"spec.models.override[{index}]", change.Connector));
        var fallbacks = policy.Spec.Models.Fallback.Select((change, index) => (Path: $"spec.models.fallback[{index}]", change.Connector));
        return from entry in inEgress.Concat(inRates).Concat(inJudges).Concat(overrides).Concat(fallbacks)
               where entry.Connector is { } name && !known.Contains(name)
               select new Problem($"{entry.Path}.connector", Unknown(entry.Connector!, known));
    }

    /// <summary>Only warnings, so that one misspelt name does not hold up the rest of a block.</summary>
    public static IEnumerable<Problem> UnknownInBlock(Resource<PolicySpec> policy, Catalog catalog)
    {
        var known = KnownConnectors(policy, catalog);
        return from entry in (policy.Spec.Block?.Connectors ?? []).Index()
               where !known.Contains(entry.Item)
               select Problem.Warning($"spec.block.connectors[{entry.Index}]", Unknown(entry.Item, known));
    }

    public static IEnumerable<Problem> UnusablePacks(Resource<PolicySpec> policy, Catalog catalog) =>
        policy.IsValid && PolicyRules.Of(policy, catalog).Problem is { } problem ? [problem] : [];

    public static List<string> ConnectorsOf(IEnumerable<Resource<PolicySpec>> policies)
    {
        var custom = policies.SelectMany(each => each.Spec.Connectors).Select(connector => connector.Name);
        return [.. custom.Union(BuiltInConnectors.All.Concat(CloudConnectors.All).Select(connector => connector.Name))];
    }

    private static string Unknown(string name, IEnumerable<string> known) =>
        $"no connector is named '{name}'. {Advice.Choose(name, known)} Your own services go in spec.connectors.";

    private static List<string> KnownConnectors(Resource<PolicySpec> policy, Catalog catalog)
    {
        var visible = policy.Kind.Namespaced ? catalog.PoliciesFor(policy.Meta.Namespace) : catalog.AllPolicies;
        var others = visible.Where(other => other.Key != policy.Key);
        return ConnectorsOf(others.Prepend(policy));
    }
}
