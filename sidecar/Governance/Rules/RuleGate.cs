using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Policy;
using Rein.Policy.Auditing;
using Rein.Policy.Scanning;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Records;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Agents;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Io.Capacity;

namespace Rein.Sidecar.Governance.Rules;

/// <summary>The one place where rules are evaluated. It outlives every config, and so do the counters behind <c>rateCount</c>.</summary>
internal sealed class RuleGate(Approvals approvals, LoopDetector loops, IJudges judges, MarkKeeper marks, TextMemory memory, TimeProvider time)
{
    private const int MaxRecordedArguments = 1000;

    /// <summary>A smaller request has no history worth keeping, and would push out that of the others.</summary>
    private const int RememberedBytes = 8 * 1024;

    private readonly RuleEvaluator _evaluator = new(time);

    /// <summary>Gives null once the operation may go ahead and its redactions are written back. It may wait for a model or a person.</summary>
    public ValueTask<Refusal?> JudgeAsync(Inspection inspection, Operation operation, CancellationToken cancellationToken) =>
        StageFaultException.GuardAsync(ApplyRulesAsync(inspection, operation, cancellationToken), cancellationToken);

    /// <summary>Judges a tool call, whether a model proposes it or an agent sends it to an MCP server.</summary>
    public ValueTask<Refusal?> JudgeToolCallAsync(Inspection inspection, ToolCall tool, Operation operation, CancellationToken cancellationToken) =>
        StageFaultException.GuardAsync(WatchToolCallAsync(inspection, tool, operation, cancellationToken), cancellationToken);

    /// <summary>For the parts of one prompt.</summary>
    public QuietParts QuietPartsOf(Inspection inspection, JsonBody body) =>
        new(inspection, body.Source.Length >= RememberedBytes ? memory : null, isScanned: inspection.ScannedBody == body);

    /// <summary>Tells the loop detector what the latest tool calls gave.</summary>
    public void NoteResults(Inspection inspection, IEnumerable<JsonElement> texts) => loops.NoteResults(inspection, texts);

    private async ValueTask<Refusal?> ApplyRulesAsync(Inspection inspection, Operation operation, CancellationToken cancellationToken)
    {
        Evaluation evaluation;
        Refusal? refusal;
        using (CopyBudget.Shared.Reserve(operation.Size))
        {
            var call = new Call(operation.Name, Context: inspection.ContextFor(operation.Direction))
            {
                ParamList = operation.ParamList,
                IsIncidental = operation.IsIncidental,
                Memory = operation.Direction == Direction.Request && operation.Size >= RememberedBytes ? memory : null,
                Secrets = operation.Labelled is [] ? inspection.Secrets : inspection.Secrets with
                {
                    Known = [.. inspection.Secrets.Known, .. operation.Labelled],
                },
                Continues = operation.CountsAlone ? null : inspection.Progress.Latest,
            };
            evaluation = _evaluator.Evaluate(inspection.Rules.Sets, call);
            if (evaluation.Questions.Count > 0)
            {
                evaluation = await AskJudgesAsync(inspection, operation, call, evaluation, cancellationToken);
            }

            if (!operation.CountsAlone)
            {
                inspection.NoteProgress(inspection.Progress with { Latest = evaluation });
            }

            inspection.DryRun?.Evaluated(operation.Name, evaluation);
            NoteMatches(inspection, operation, evaluation);
            NoteFindings(inspection, operation, call, evaluation);
            refusal = evaluation.Decision switch
            {
                Decision.Allow => null,
                Decision.Deny => Deny(evaluation, evaluation.Message),
                _ => Redact(inspection, operation, evaluation),
            };
        }

        if (refusal is null && evaluation.Decision == Decision.RequireApproval && inspection.DryRun is null)
        {
            refusal = await AwaitApprovalAsync(inspection, operation, evaluation, cancellationToken);
        }

        if (refusal is null && !operation.IsExcerpt)
        {
            // Those of a request wait until all of it has passed.
            inspection.Findings.NotePending(evaluation.Marks);
            refusal = operation.Direction == Direction.Response ? await marks.SaveAsync(inspection, cancellationToken) : null;
        }

        if (refusal is not null)
        {
            inspection.NoteOperation(operation.Name);
        }

        return refusal;
    }

    private async ValueTask<Refusal?> WatchToolCallAsync(
        Inspection inspection,
        ToolCall tool,
        Operation operation,
        CancellationToken cancellationToken)
    {
        inspection.Findings.NoteTool(tool.Name);
        inspection.Agent.Observer?.Invoke(
            new Observation.Called(tool.Name, Encoding.UTF8.GetString(tool.Arguments.Span), ByModel: operation.Direction == Direction.Response));
        if (loops.Judge(inspection, tool) is not { } looping)
        {
            return await ApplyRulesAsync(inspection, operation, cancellationToken);
        }

        inspection.Findings.NoteCause(Decision.Deny, message: null, tool.Name);
        return looping;
    }

    /// <summary>A model is asked only about a call that no other rule denies.</summary>
    private async ValueTask<Evaluation> AskJudgesAsync(
        Inspection inspection,
        Operation operation,
        Call call,
        Evaluation evaluation,
        CancellationToken cancellationToken)
    {
        Dictionary<Question, Answer> answers = [];
        while (evaluation.Questions is [var question, ..])
        {
            inspection.DryRun?.Skipped(question);
            answers[question] = operation.IsExcerpt || inspection.DryRun is not null
                ? new Answer(IsYes: false)
                : await judges.AskAsync(inspection, question.Judge, Describe(call, evaluation), cancellationToken);
            evaluation = _evaluator.Evaluate(inspection.Rules.Sets, call with { Continues = evaluation, Answers = answers.GetValueOrDefault });
        }

        return evaluation;
    }

    /// <summary>What a model is shown. It gets nothing that a rule redacts, and no secret even if no rule does.</summary>
    private static string Describe(Call call, Evaluation evaluation)
    {
        using var shown = new JsonBody(Mutation.Apply(call.Params.Raw, evaluation.Mutations));
        foreach (var text in JoinedText.StringsIn(shown.Root))
        {
            shown.Replace(text, SecretScanner.Redact(text.Text!));
        }

        using var described = new JsonBody(new JsonObject { ["operation"] = call.Operation, ["direction"] = call.Context!.Direction }.ToUtf8());
        described.Set(described.Root, "params", shown.ToArray());
        return Encoding.UTF8.GetString(described.ToArray());
    }

    /// <summary>A rule that does not look at params asks once for a call, and not again for each of its parts or for its result.</summary>
    private async ValueTask<Refusal?> AwaitApprovalAsync(
        Inspection inspection,
        Operation operation,
        Evaluation evaluation,
        CancellationToken cancellationToken)
    {
        var asking = evaluation.Outcomes
            .Where(outcome => outcome is { Action: RuleAction.RequireApproval, Status: RuleStatus.Matched, RuleSet.IsEnforced: true })
            .ToList();
        var approved = inspection.Progress.Approved;
        if (!operation.CountsAlone && asking.TrueForAll(rule => !rule.ReadsParams && approved.Contains((rule.RuleSet.Scope, rule.Name))))
        {
            return null;
        }

        var refusal = await approvals.AwaitAsync(HeldCall.Of(inspection, operation, evaluation), cancellationToken);
        if (refusal is null && operation.Direction == Direction.Request)
        {
            inspection.NoteProgress(inspection.Progress with { Approved = [.. approved, .. asking.Select(rule => (rule.RuleSet.Scope, rule.Name))] });
        }

        return refusal;
    }

    private static Refusal? Redact(Inspection inspection, Operation operation, Evaluation evaluation)
    {
        if (operation.Apply(evaluation.Mutations) is { } field)
        {
            return Deny(evaluation, $"It would redact '{field}', which is part of the URL or is not text, and so cannot be edited.");
        }

        foreach (var (set, rule, message) in evaluation.Redactors)
        {
            var tool = operation.Tool is { } name ? Recordable.Name(name) : null;
            inspection.NoteRedaction(new Redaction(set.Scope, rule, Recordable.Text(message), tool));
        }

        return null;
    }

    private static Refusal Deny(Evaluation evaluation, string why)
    {
        var policy = evaluation.RuleSet!.Scope;
        var message = $"Rule '{evaluation.Rule}' of Policy '{policy}' denies this call. {why}".TrimEnd();
        return new Refusal(Reasons.RuleDenied, message, policy) { Rule = evaluation.Rule };
    }

    private static void NoteFindings(Inspection inspection, Operation operation, Call call, Evaluation evaluation)
    {
        inspection.Findings.NoteCause(evaluation.Decision, evaluation.Message, operation.Tool);
        inspection.Findings.NoteRedacted(evaluation.RedactedKinds);
        if (operation.Tool is { } tool && inspection.Config.Audit.RecordsArguments)
        {
            var param = operation.Name == LlmOperations.ToolUse ? "input" : null;
            inspection.Findings.NoteTool(tool, ParamsSummary.Of(call, evaluation, param, MaxRecordedArguments));
        }
    }

    private static void NoteMatches(Inspection inspection, Operation operation, Evaluation evaluation)
    {
        void Note(RuleSet set, string rule, string action) =>
            inspection.Note(new RuleMatch(set.Scope, rule, Recordable.Name(operation.Name), action, set.IsEnforced));

        if (evaluation.Outcomes.Count == 0 || (operation.IsExcerpt && evaluation.Decision == Decision.Allow))
        {
            return;
        }

        // Only its redaction is sure to hold for the whole of a text that is seen in part.
        foreach (var verdict in (operation.IsExcerpt ? [] : evaluation.Audited).Prepend(evaluation).Where(each => each.Decision != Decision.Allow))
        {
            Note(verdict.RuleSet!, verdict.Rule!, verdict.Decision.ToWireName());
        }

        var logged = evaluation.Outcomes.Where(each => each is { Action: RuleAction.Log or RuleAction.Mark, Status: RuleStatus.Matched });
        foreach (var outcome in operation.IsExcerpt ? [] : logged)
        {
            Note(outcome.RuleSet, outcome.Name, outcome.Action.ToWireName());
        }
    }
}
