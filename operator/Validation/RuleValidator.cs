using System.Text.Json.Nodes;
using Rein.Common;
using Rein.Common.Connectors;
using Rein.Operator.Api;
using Rein.Policy;
using Rein.Protos;

namespace Rein.Operator.Validation;

/// <summary>Checks the fields of a Policy that concern what is inside a request.</summary>
internal static class RuleValidator
{
    public static void Check(PolicySpec spec, ProblemList problems)
    {
        // What a pack of the user's own holds is not known here.
        var own = (spec.Packs ?? []).Select(pack => pack.Name).Where(RuleFields.NamesOwnPack).Distinct().ToList();
        var packs = spec.Packs?.Select(pack => own.Contains(pack.Name) ? pack with { Overrides = null } : pack).ToList();
        CheckRules(RuleFields.ToJson(spec with { Packs = packs }, own.Select(name => (name!, new RulePackSpec()))), problems);

        if (spec.ApprovalTimeout is { } timeout && !(Durations.Parse(timeout) <= Approval.Longest))
        {
            problems.Error("spec.approvalTimeout", $"'{timeout}' is not a duration of up to 24h, such as 90s or 15m.");
        }

        CheckActions(spec, problems);
        CheckModels(spec, problems);
        if (spec.MaxBodySize is { } size && Sizes.Parse(size) is null)
        {
            problems.Error("spec.maxBodySize", $"'{size}' is not a size. Write one from 1Ki to 256Mi, such as 64Mi.");
        }
    }

    public static void CheckPack(string name, RulePackSpec pack, ProblemList problems)
    {
        if (name.Length > 0 && !RuleFields.NamesOwnPack(name))
        {
            problems.Error("metadata.name", $"'{name}' is the name of a built-in pack, or nearly. Choose another.");
        }

        if (pack.Rules is not [_, ..])
        {
            problems.Missing("spec.rules", "needs at least one rule.");
        }

        CheckRules(RuleFields.ToJson(new PolicySpec { Rules = pack.Rules, Defs = pack.Defs }), problems);
    }

    private static void CheckRules(string json, ProblemList problems)
    {
        if (json.Length == 0)
        {
            return;
        }

        foreach (var problem in RuleSet.Compile("policy", json).Problems.Concat(KnownOperations.Vocabulary.Check(JsonNode.Parse(json))))
        {
            problems.Add(new Problem($"spec.{problem.Path}".TrimEnd('.'), problem.Message, problem.Severity));
        }
    }

    /// <summary>A connector that another Policy defines is not known here, and may have any.</summary>
    private static void CheckActions(PolicySpec spec, ProblemList problems)
    {
        foreach (var (path, rule) in spec.Egress.AllRules())
        {
            var name = rule.Connector ?? "";
            var protocol = BuiltInConnectors.Named(name)?.Protocol
                ?? (ConnectorProtocol?)spec.Connectors.FirstOrDefault(own => own.Name == name)?.Protocol;
            var known = protocol is null || rule.Actions is null ? null : KnownOperations.At(name, protocol.Value);
            foreach (var (index, action) in (rule.Actions ?? []).Index())
            {
                if (known?.Doubt(action, isClosed: true) is { } doubt)
                {
                    problems.Warning($"{path}.actions[{index}]", doubt);
                }
            }
        }
    }

    private static void CheckModels(PolicySpec spec, ProblemList problems)
    {
        EgressRuleValidator.CheckNames(spec.Models.Allow, "spec.models.allow", problems);
        foreach (var (index, connector) in spec.Connectors.Index())
        {
            EgressRuleValidator.CheckNames(connector.Models, $"spec.connectors[{index}].models", problems);
        }

        var overrides = spec.Models.Override.Select((change, index) => ($"spec.models.override[{index}]", change));
        var fallbacks = spec.Models.Fallback.Select((change, index) => ($"spec.models.fallback[{index}]", change));
        foreach (var (path, change) in overrides.Concat(fallbacks))
        {
            if (string.IsNullOrWhiteSpace(change.From) || string.IsNullOrWhiteSpace(change.To))
            {
                problems.Missing(path, "needs a from and a to.");
            }
            else if (change.To.AsSpan().ContainsAny('*', '?'))
            {
                problems.Error($"{path}.to", $"'{change.To}' is a glob. Name one model.");
            }
        }
    }
}
