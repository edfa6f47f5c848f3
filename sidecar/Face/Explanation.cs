using Rein.Policy;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;

namespace Rein.Sidecar.Face;

/// <summary>What the sidecar decided for a request, in words.</summary>
public sealed class Explanation
{
    internal Explanation(Core.Verdicts.Verdict verdict, Inspection? inspection)
    {
        (Verdict, Inspection) = (verdict, inspection);
        Trace = inspection?.DryRun ?? new RuleTrace();
    }

    public bool IsAllowed => Verdict is Permit && Held is null;

    internal Core.Verdicts.Verdict Verdict { get; }

    private Inspection? Inspection { get; }

    private RuleTrace Trace { get; }

    private Evaluation? Held => Trace.Steps.Find(step => step.Evaluation.Decision == Decision.RequireApproval).Evaluation;

    public IEnumerable<string> Lines() =>
        from fact in Outcome().Concat(Details())
        where !string.IsNullOrEmpty(fact.Value)
        select $"{fact.Label + ":",-11}{fact.Value}";

    private (string Label, string? Value)[] Outcome() => (Verdict, Held) switch
    {
        (Refusal refusal, _) =>
            [("Verdict", "denied"), ("Reason", refusal.Reason), ("Policy", refusal.Policy), ("Rule", refusal.Rule), ("Message", refusal.Message)],
        (_, { } held) => [("Verdict", "held for approval"), ("Policy", held.RuleSet!.Scope), ("Rule", held.Rule), ("Message", held.Message)],
        _ => [("Verdict", "allowed"), ("Policy", ((Permit)Verdict).Policy)],
    };

    private IEnumerable<(string Label, string? Value)> Details()
    {
        yield return ("Connector", Inspection?.Carrier?.Connector?.Name);
        yield return ("Operation", Inspection?.Operation);
        if (Inspection?.Model is { } call)
        {
            yield return ("Model", call.Model == call.RequestedModel ? call.Model : $"{call.Model}, in place of {call.RequestedModel}");
        }

        foreach (var (operation, evaluation) in Trace.Steps.Where(step => step.Evaluation.Mutations.Count > 0))
        {
            var paths = string.Join(", ", evaluation.Mutations.Select(mutation => mutation.Path).Distinct());
            yield return ("Redacts", $"{paths} of {operation} (rule '{evaluation.Rule}' of Policy '{evaluation.RuleSet!.Scope}')");
        }

        yield return ("Marks", string.Join(", ", Inspection?.Findings.Marks ?? []));
        foreach (var (set, rule, judge) in Trace.Questions)
        {
            var question = judge.Instruction.ReplaceLineEndings(" ");
            yield return ("Unless", $"{judge.Model} answers yes to rule '{rule}' of Policy '{set.Scope}': {question}");
        }

        if (Verdict is Permit { WouldDeny: { } auditing })
        {
            yield return ("Audit", $"the egress rules of Policy '{auditing}' would deny this");
        }

        foreach (var match in Inspection?.Matches ?? [])
        {
            var rule = $"rule '{match.Rule}' of Policy '{match.Policy}'";
            if (match.Action == "log")
            {
                yield return ("Logs", $"{match.Operation} ({rule})");
            }
            else if (!match.Enforced && match.Action != "mark")
            {
                yield return ("Audit", $"{rule} would {match.Action.Replace('_', ' ')} on {match.Operation}");
            }
        }
    }
}
