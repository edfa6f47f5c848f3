using System.Text.Json.Nodes;
using Rein.Policy.Conditions;
using Rein.Policy.Documents;

namespace Rein.Policy.Authoring;

/// <summary>Reads a rule set in either of its two spellings. The result is usable only if no error was reported.</summary>
internal static class RuleSetReader
{
    public static RuleSet ReadPolicy(string scope, Field spec)
    {
        spec.WithKeys("mode", "rules", "packs", "defs", "onError", "caseSensitive", "ownPacks");
        var library = new RuleLibrary();
        spec["ownPacks"].Items().ForEach(library.AddPack);
        var options = new RuleSetOptions(
            IsEnforced: spec["mode"].Choice(["Enforce", "Audit"]) != "Audit",
            FailsOpen: spec["onError"].Choice(["Closed", "Open"], ignoreCase: true) == "Open",
            IsCaseSensitive: spec["caseSensitive"].Flag());
        return Compile(scope, options, spec, library);
    }

    public static RuleSet ReadKeepFile(Field file, RuleLibrary library)
    {
        file.WithKeys("scope", "mode", "rules", "packs", "profile", "defs", "on_error", "case_sensitive", "version");
        CheckVersion(file);
        var options = new RuleSetOptions(
            IsEnforced: file["mode"].Choice(["enforce", "audit_only"]) == "enforce",
            FailsOpen: file["on_error"].Choice(["closed", "open"]) == "open",
            IsCaseSensitive: file["case_sensitive"].Flag());

        if (file["packs"].Node is null or JsonArray { Count: 0 } && file["rules"].Required().Node is JsonArray { Count: 0 })
        {
            file["rules"].Error("List at least one rule or pack.");
        }

        return Compile(file["scope"].Name() ?? "", options, file, library);
    }

    public static void CheckVersion(Field file) => file["version"].Choice(["v1"]);

    private static RuleSet Compile(string scope, RuleSetOptions options, Field source, RuleLibrary library)
    {
        var shorthands = new Shorthands(library.FindAliases(source["profile"]), Shorthands.ReadDefs(source["defs"]));
        var drafts = new List<RuleDraft>();
        foreach (var reference in source["packs"].Items())
        {
            reference.WithKeys("name", "overrides");
            drafts.AddRange(library.FindPack(reference["name"])?.Use(reference) ?? []);
        }

        drafts.AddRange(RuleDraft.ReadAll(source["rules"]));
        CheckNames(drafts);

        var rules = drafts.ConvertAll(draft => draft.Compile(options, shorthands));
        return new RuleSet(scope, options, [.. rules.OrderBy(rule => rule.Operations.Specificity)]);
    }

    private static void CheckNames(List<RuleDraft> drafts)
    {
        var first = new Dictionary<string, RuleDraft>();
        foreach (var draft in drafts.Where(draft => draft.Name.Length > 0))
        {
            if (!first.TryAdd(draft.Name, draft))
            {
                var earlier = first[draft.Name].Origin.Path.Split('.')[0];
                draft.Origin.Error($"The rule name '{draft.Name}' is already used by {earlier}. Rename or remove one of them.");
            }
        }
    }
}
