using System.Text.Json;
using Rein.Operator.Api;
using Rein.Policy;

namespace Rein.Operator.Validation;

/// <summary>The part of a Policy that the rule engine reads. Admission and the sidecar compile this same text.</summary>
internal static class RuleFields
{
    /// <summary>Empty for a Policy that has none of the fields.</summary>
    /// <param name="spec">The Policy.</param>
    /// <param name="ownPacks">The packs that it names and that are not built in.</param>
    public static string ToJson(PolicySpec spec, IEnumerable<(string Name, RulePackSpec Spec)>? ownPacks = null)
    {
        if (spec is { Rules: null, Packs: null, Defs: null, OnError: null })
        {
            return "";
        }

        var packs = ownPacks?.Select(pack => new { pack.Name, Defs = Sorted(pack.Spec.Defs) ?? [], Rules = pack.Spec.Rules ?? [] }).ToList();
        var fields = new
        {
            spec.Mode,
            spec.Rules,
            spec.Packs,
            Defs = Sorted(spec.Defs),
            spec.OnError,
            spec.CaseSensitive,
            OwnPacks = packs is [_, ..] ? packs : null,
        };
        return JsonSerializer.Serialize(fields, ResourceJson.Options);
    }

    /// <summary>Whether a resource may have this name. One that differs from a built-in pack's only by an s is taken for a slip.</summary>
    public static bool NamesOwnPack(string? name) =>
        name is { Length: > 0 } && !RuleSet.BuiltInPackNames.Any(builtIn => builtIn.TrimEnd('s') == name.TrimEnd('s'));

    /// <summary>So that the same resource gives the same bytes however its source ordered the keys.</summary>
    private static Dictionary<string, string>? Sorted(IReadOnlyDictionary<string, string>? defs) =>
        defs?.OrderBy(def => def.Key, StringComparer.Ordinal).ToDictionary();
}
