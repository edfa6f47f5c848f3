using System.Text.Json.Nodes;
using Rein.Policy.Conditions;
using Rein.Policy.Documents;

namespace Rein.Policy.Authoring;

/// <summary>Rules that many rule sets can share.</summary>
internal sealed class Pack(List<RuleDraft> rules)
{
    /// <summary>A pack that has <c>defs</c>, even none, is self-contained: its user's defs and aliases do not apply to it.</summary>
    public static Pack Read(Field pack)
    {
        pack.WithKeys("name", "rules", "profile", "defs", "description", "version");
        RuleSetReader.CheckVersion(pack);
        var own = pack["defs"].Exists ? Shorthands.None with { Defs = Shorthands.ReadDefs(pack["defs"]) } : null;
        return new Pack(RuleDraft.ReadAll(pack["rules"].Required()).ConvertAll(rule => rule with { OwnShorthands = own }));
    }

    /// <summary>The pack's rules with the overrides of one reference to it.</summary>
    public List<RuleDraft> Use(Field reference)
    {
        var names = rules.ConvertAll(rule => rule.Name);
        var overrides = reference["overrides"];
        foreach (var (name, change) in overrides.Members().Where(member => !names.Contains(member.Key)))
        {
            change.Error($"The pack has no rule '{name}'.{Suggestions.Hint(name, names)}");
        }

        return [.. rules.Select(rule => Override(rule with { Origin = reference["name"] }, overrides)).OfType<RuleDraft>()];
    }

    private static RuleDraft? Override(RuleDraft rule, Field overrides)
    {
        if (overrides.Node is not JsonObject map || !map.ContainsKey(rule.Name))
        {
            return rule;
        }

        var change = overrides[rule.Name];
        if (change.Node is not JsonObject)
        {
            if (change.Node?.ToString() != "disabled")
            {
                change.Error("An override is 'disabled', or a map with when, message or action.");
            }

            return null;
        }

        change.WithKeys("when", "message", "action");
        var action = RuleDraft.ReadAction(change["action"]);
        if (action == RuleAction.Redact && rule.Redactor is null)
        {
            change["action"].Warn($"'{rule.Name}' has no redact block, so it will do nothing. Disable it and write a rule of your own.");
        }

        if (action == RuleAction.Mark && rule.Mark is null)
        {
            change["action"].Error($"'{rule.Name}' names no mark. Disable it and write a rule of your own.");
        }

        rule = rule with { Action = action ?? rule.Action, Message = change["message"].Text() ?? rule.Message };
        return change["when"].Exists ? rule with { When = change["when"], OwnShorthands = null } : rule;
    }
}
