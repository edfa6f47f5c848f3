using System.Runtime.CompilerServices;
using Rein.Operator.Api;
using Rein.Operator.Validation;
using Rein.Policy;
using Rein.Policy.Documents;

namespace Rein.Operator.Compiling;

/// <summary>A valid Policy's rules together with the packs of the user's own that it names.</summary>
/// <param name="Json">What a sidecar compiles.</param>
/// <param name="Problem">Set if a pack is missing or does not fit. The Policy's agents are then denied.</param>
internal sealed record PolicyRules(string Json, Problem? Problem = null)
{
    /// <summary>Checking them means compiling them, which must not be done again for each agent.</summary>
    private static readonly ConditionalWeakTable<PolicySpec, PolicyRules> Checked = [];

    public static PolicyRules Of(Resource<PolicySpec> policy, Catalog catalog)
    {
        List<(string Name, RulePackSpec Spec)> packs = [];
        foreach (var (index, reference) in (policy.Spec.Packs ?? []).Index().Where(entry => RuleFields.NamesOwnPack(entry.Item.Name)))
        {
            var pack = Find(reference.Name!, policy, catalog);
            if (pack is not { IsValid: true })
            {
                return new PolicyRules("", new Problem($"spec.packs[{index}].name", Unusable(reference.Name!, pack, policy, catalog)));
            }

            packs.Add((pack.Meta.Name, pack.Spec));
        }

        var json = RuleFields.ToJson(policy.Spec, packs);
        return packs is [] ? new PolicyRules(json) : Check(policy.Spec, json);
    }

    /// <summary>That of its own namespace comes first. A ClusterPolicy has none, and so sees only ClusterRulePacks.</summary>
    public static Resource<RulePackSpec>? Find(string name, Resource<PolicySpec> policy, Catalog catalog) =>
        catalog.Packs.Find(policy.Key with { Name = name }) ?? catalog.Packs.Find(new ObjectKey("", name));

    private static string Unusable(string name, Resource? pack, Resource<PolicySpec> policy, Catalog catalog)
    {
        var known = catalog.Packs.In("").Concat(catalog.Packs.In(policy.Meta.Namespace)).Select(each => each.Meta.Name);
        return pack is null
            ? $"Unknown pack '{name}'. {Advice.Choose(name, [.. RuleSet.BuiltInPackNames.Union(known)])}"
            : $"{pack.Kind} '{name}' has errors: {Problem.Join(pack.Errors.Take(1))}";
    }

    private static PolicyRules Check(PolicySpec spec, string json)
    {
        if (!Checked.TryGetValue(spec, out var known) || known.Json != json)
        {
            var error = RuleSet.Compile("policy", json).Problems.FirstOrDefault(problem => problem.Severity == Severity.Error);
            known = new PolicyRules(json, error is null ? null : new Problem($"spec.{error.Path}", error.Message));
            Checked.AddOrUpdate(spec, known);
        }

        return known;
    }
}
