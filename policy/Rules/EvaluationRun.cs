using Rein.Policy.Cel.Values;
using Rein.Policy.Conditions;

namespace Rein.Policy.Rules;

/// <summary>One call's way through a list of rule sets.</summary>
internal sealed class EvaluationRun(CallFrame frame, bool trace)
{
    private const string RedactionTooCostly = "redaction exceeded its limit on time or size";

    private Verdict _verdict = Verdict.Allow;
    private EditedParams? _enforcedEdits;
    private List<Verdict>? _audited;
    private List<RuleOutcome>? _outcomes;
    private List<Rule>? _redactions;
    private List<Question>? _questions;
    private List<string>? _marks;
    private List<(RuleSet, string, string)>? _redactors;

    /// <summary>Sets run even after another has denied, so that counters and records do not depend on their order.</summary>
    public void Add(RuleSet set)
    {
        var (verdict, edits) = Decide(set);
        if (!set.IsEnforced)
        {
            if (verdict.Decision != Decision.Allow)
            {
                (_audited ??= []).Add(WithMutations(verdict, edits));
            }

            return;
        }

        _verdict = Stronger(_verdict, verdict);
        if (edits is not null)
        {
            (_redactors ??= []).AddRange(edits.Rules.Select(rule => (set, rule.Name, rule.Message)));
            Accumulate(set, edits);
        }
    }

    public Evaluation Finish() => new(Unanswered() ?? WithMutations(_verdict, _enforcedEdits))
    {
        Questions = OrEmpty(_verdict.Decision == Decision.Deny ? null : _questions),
        Audited = OrEmpty(_audited),
        Outcomes = OrEmpty(_outcomes),
        Redactions = OrEmpty(_redactions),
        Redactors = OrEmpty(_verdict.Decision == Decision.Deny ? null : _redactors),
        RedactedKinds = OrEmpty(_verdict.Decision == Decision.Deny ? null : _enforcedEdits?.Kinds),
        Marks = OrEmpty(_verdict.Decision == Decision.Deny ? null : _marks),
        Timestamp = frame.Timestamp,
        CountedKeys = frame.CountedKeys,
    };

    private (Verdict Verdict, EditedParams? Edits) Decide(RuleSet set)
    {
        frame.Enter(set);
        var rules = trace ? set.Rules : set.RulesFor(frame.Call.Operation);
        var verdict = Verdict.Allow;
        EditedParams? edits = null;
        for (var i = 0; i < rules.Length; i++)
        {
            var rule = rules[i];
            var isPassedOver = (trace && !IsFor(set, rule)) || (frame.Call.IsIncidental && !rule.ConcernsIncidentals);
            var (status, error) = isPassedOver ? (RuleStatus.Skipped, null) : Test(rule.Condition);
            var failsOpen = set.Options.FailsOpen;
            if (status == RuleStatus.Matched && rule.Judge is not null)
            {
                (status, error) = Ask(new Question(set, rule.Name, rule.Judge));
                failsOpen &= error is null;
            }

            var decision = Decision.Allow;
            if (status == RuleStatus.Matched)
            {
                (decision, error) = Act(rule, ref edits);
                status = error is null ? status : RuleStatus.Failed;
            }

            if (status == RuleStatus.Matched && rule.Action == RuleAction.Mark)
            {
                (_marks ??= []).Add(set.IsEnforced ? rule.Mark! : rule.Mark + ContextValue.TrialSuffix);
            }

            if (trace || status is RuleStatus.Matched or RuleStatus.Failed)
            {
                var readsParams = rule.Condition is { ReadsParams: true } || rule.Judge is not null;
                (_outcomes ??= []).Add(new RuleOutcome(set, rule.Name, rule.Action, status, error) { ReadsParams = readsParams });
            }

            if (error is not null && set.IsEnforced && !failsOpen)
            {
                verdict = FailClosed(set, rule, error);
            }
            else if (decision > verdict.Decision)
            {
                verdict = new Verdict(decision, set, rule.Name, rule.Message, []);
            }

            // Audit mode goes on, to record every rule that matches.
            if (verdict.Decision == Decision.Deny && set.IsEnforced)
            {
                NoteUnreachedRedactions(set, rules.AsSpan(i + 1));
                break;
            }
        }

        return (verdict, edits);
    }

    /// <summary>The record of a denied call must not show text that would have been redacted had the call gone on.</summary>
    private void NoteUnreachedRedactions(RuleSet set, ReadOnlySpan<Rule> rules)
    {
        foreach (var rule in rules)
        {
            if (rule.Redactor is not null && IsFor(set, rule))
            {
                (_redactions ??= []).Add(rule);
            }
        }
    }

    private bool IsFor(RuleSet set, Rule rule) => rule.Operations.Contains(set.Options.Fold(frame.Call.Operation));

    private (RuleStatus Status, string? Error) Test(Condition? condition)
    {
        var result = condition?.Program.Evaluate(frame) ?? true;
        return result.Kind switch
        {
            ValueKind.Bool => (result.AsBool ? RuleStatus.Matched : RuleStatus.NotMatched, null),
            ValueKind.Error => result.IsMissingKey ? (RuleStatus.NotMatched, null) : (RuleStatus.Failed, result.ErrorMessage),
            _ => (RuleStatus.Failed, $"the condition gave a value of type {result.Kind.Describe()}, not true or false"),
        };
    }

    private (RuleStatus Status, string? Error) Ask(Question question)
    {
        var answer = frame.Call.Answers?.Invoke(question);
        if (answer is null)
        {
            (_questions ??= []).Add(question);
        }

        return (answer?.Error is not null ? RuleStatus.Failed : answer?.IsYes == true ? RuleStatus.Matched : RuleStatus.NotMatched, answer?.Error);
    }

    /// <summary>A caller that knows nothing of questions must not let the call through.</summary>
    private Verdict? Unanswered() =>
        _verdict.Decision != Decision.Deny && _questions?.Find(question => question.RuleSet.IsEnforced) is { } open
            ? new Verdict(Decision.Deny, open.RuleSet, open.Rule, "Its judge has not been asked.", OrEmpty(_enforcedEdits?.Mutations))
            : null;

    private (Decision Decision, string? Error) Act(Rule rule, ref EditedParams? edits) => rule.Action switch
    {
        RuleAction.Deny => (Decision.Deny, null),
        RuleAction.RequireApproval => (Decision.RequireApproval, null),
        RuleAction.Redact when rule.Redactor is not null => Redact(rule, edits ??= new EditedParams(frame.Params, frame.Call.Secrets)),
        _ => (Decision.Allow, null),
    };

    private (Decision Decision, string? Error) Redact(Rule rule, EditedParams edits)
    {
        var before = edits.Mutations.Count;
        var error = edits.TryRedact(rule) ? null : RedactionTooCostly;
        if (edits.Mutations.Count == before)
        {
            return (Decision.Allow, error);
        }

        (_redactions ??= []).Add(rule);
        frame.Show(edits.Texts);
        return (Decision.Redact, error);
    }

    /// <summary>A set redacts the original params. If an earlier set has changed them, its rules run again on the changed text.</summary>
    private void Accumulate(RuleSet set, EditedParams edits)
    {
        if (_enforcedEdits is null)
        {
            _enforcedEdits = edits;
            return;
        }

        foreach (var rule in edits.Rules)
        {
            if (!_enforcedEdits.TryRedact(rule) && !set.Options.FailsOpen)
            {
                _verdict = Stronger(_verdict, FailClosed(set, rule, RedactionTooCostly));
            }
        }
    }

    private static Verdict FailClosed(RuleSet set, Rule rule, string error) =>
        new(Decision.Deny, set, rule.Name, $"Rule \"{rule.Name}\" evaluation error: {error}. Call denied (fail-closed).", []);

    private static Verdict Stronger(Verdict earlier, Verdict later) => later.Decision > earlier.Decision ? later : earlier;

    private static Verdict WithMutations(Verdict verdict, EditedParams? edits) =>
        edits is null || verdict.Decision == Decision.Deny ? verdict : verdict with { Mutations = edits.Mutations };

    private static IReadOnlyList<T> OrEmpty<T>(IReadOnlyList<T>? items) => items ?? [];
}
