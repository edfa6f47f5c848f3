using Rein.Policy.Json;
using Rein.Policy.Rules;
using Rein.Policy.Scanning;

namespace Rein.Policy.Auditing;

/// <summary>A string that was redacted, or in audit mode would have been, and its final text.</summary>
public sealed record RedactedField(string Path, string Replaced);

/// <summary>A record of one evaluation that is safe to store: it holds no secret that the scanner knows or that a rule redacted.</summary>
public sealed record AuditEntry
{
    /// <summary>The time that conditions saw.</summary>
    public required DateTimeOffset Timestamp { get; init; }

    /// <summary>The scope of the rule that decided, else that of the first rule that is recorded.</summary>
    public required string Scope { get; init; }

    /// <summary>The call's operation, in its original case.</summary>
    public required string Operation { get; init; }

    /// <summary>The agent that made the call.</summary>
    public required string AgentId { get; init; }

    /// <summary>The user that the agent acted for.</summary>
    public required string UserId { get; init; }

    /// <summary>Whether this was a request or a response.</summary>
    public required string Direction { get; init; }

    /// <summary>The decision that was enforced or, if that was to allow, the strongest that a set in audit mode would have made.</summary>
    public required Decision Decision { get; init; }

    /// <summary>The rule behind the decision, if any.</summary>
    public required string? Rule { get; init; }

    /// <summary>That rule's message.</summary>
    public required string Message { get; init; }

    /// <summary>False if the decision comes from a set in audit mode.</summary>
    public required bool Enforced { get; init; }

    /// <summary>The same as <see cref="Evaluation.Outcomes"/>, so complete only if the evaluation was traced.</summary>
    public required IReadOnlyList<RuleOutcome> RulesEvaluated { get; init; }

    /// <summary>The strings that the decision changes.</summary>
    public required IReadOnlyList<RedactedField> RedactSummary { get; init; }

    /// <summary>The redacted params as JSON, cut to 256 code points and <c>...</c>.</summary>
    public required string ParamsSummary { get; init; }

    /// <summary>Builds the record. The call's params must still be alive.</summary>
    public static AuditEntry Create(Call call, Evaluation evaluation)
    {
        var verdict = evaluation.Decision == Decision.Allow ? evaluation.Audited.MaxBy(each => each.Decision) ?? evaluation : evaluation;
        var ruleSet = verdict.RuleSet ?? (evaluation.Outcomes is [var first, ..] ? first.RuleSet : null);
        var context = call.Context ?? CallContext.Empty;

        // Text that any rule took out stays out of the record, even if that rule was only audited or the call was then denied.
        var hidden = new EditedParams(call.Params, SecretHints.None);
        foreach (var rule in evaluation.Redactions)
        {
            hidden.TryRedact(rule);
        }

        return new AuditEntry
        {
            Timestamp = evaluation.Timestamp,
            Scope = ruleSet?.Scope ?? "",
            Operation = SecretScanner.Redact(call.Operation),
            AgentId = context.AgentId,
            UserId = context.UserId,
            Direction = context.Direction,
            Decision = verdict.Decision,
            Rule = verdict.Rule,
            Message = verdict.Message,
            Enforced = ruleSet?.IsEnforced ?? true,
            RulesEvaluated = evaluation.Outcomes,
            RedactSummary = [.. verdict.Mutations.GroupBy(each => each.Path).Select(steps => Summarize(steps.Last(), hidden.Texts))],
            ParamsSummary = Auditing.ParamsSummary.Of(call.Params, hidden.Texts),
        };
    }

    private static RedactedField Summarize(Mutation mutation, TextEdits hidden)
    {
        var edits = mutation.Segments.Aggregate((TextEdits?)hidden, (node, segment) => node?.Find(segment));
        var key = mutation.Segments.LastOrDefault(segment => segment.Key is not null).Key;
        return new RedactedField(SecretScanner.Redact(mutation.Path), Auditing.ParamsSummary.Scrub(key, edits?.Text ?? mutation.Replaced));
    }
}
