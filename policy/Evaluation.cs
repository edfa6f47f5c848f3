namespace Rein.Policy;

/// <summary>A decision, and the rule behind it.</summary>
/// <param name="Decision">What to do with the call.</param>
/// <param name="RuleSet">The set that holds the rule. Null for <see cref="Decision.Allow"/>.</param>
/// <param name="Rule">The first rule that gave this decision. Null for <see cref="Decision.Allow"/>.</param>
/// <param name="Message">That rule's message, or an empty string.</param>
/// <param name="Mutations">The edits to make, in order. Empty for a denial.</param>
public record Verdict(Decision Decision, RuleSet? RuleSet, string? Rule, string Message, IReadOnlyList<Mutation> Mutations)
{
    internal static Verdict Allow { get; } = new(Decision.Allow, null, null, "", []);
}

/// <summary>The verdict to enforce for one call, and how it came about.</summary>
public sealed record Evaluation : Verdict
{
    internal Evaluation(Verdict verdict)
        : base(verdict)
    {
    }

    /// <summary>What each set in audit mode would have done, where that is anything but to allow the call.</summary>
    public IReadOnlyList<Verdict> Audited { get; internal init; } = [];

    /// <summary>The rules that matched or failed, log rules among them. With tracing on, every rule that was reached.</summary>
    public IReadOnlyList<RuleOutcome> Outcomes { get; internal init; } = [];

    /// <summary>
    /// What rules with a <c>judge</c> still have to ask. Until an enforced one has its answer the decision is to deny, and the mutations
    /// are those to make before a model is shown the call. Evaluate again with <see cref="Call.Answers"/> and <see cref="Call.Continues"/>.
    /// </summary>
    public IReadOnlyList<Question> Questions { get; internal init; } = [];

    /// <summary>The enforced rules that made the mutations.</summary>
    public IReadOnlyList<(RuleSet Set, string Rule, string Message)> Redactors { get; internal init; } = [];

    /// <summary>The kinds of thing that the mutations replace, such as <c>email</c>. A rule's own patterns are <c>pattern</c>.</summary>
    public IReadOnlyList<string> RedactedKinds { get; internal init; } = [];

    /// <summary>
    /// What the run is to be marked with if the call goes ahead. The mark of a set in audit mode ends in a question mark, and only sets in
    /// audit mode see it.
    /// </summary>
    public IReadOnlyList<string> Marks { get; internal init; } = [];

    /// <summary>The time that conditions saw.</summary>
    public DateTimeOffset Timestamp { get; internal init; }

    internal IReadOnlySet<string>? CountedKeys { get; init; }

    /// <summary>The rules whose text a record must hide, even if they were only audited or the call was denied.</summary>
    internal IReadOnlyList<Rules.Rule> Redactions { get; init; } = [];
}

/// <summary>What happened when a rule was tried.</summary>
public enum RuleStatus
{
    /// <summary>The rule is for other operations.</summary>
    Skipped,

    /// <summary>Its condition was false, or read a missing field.</summary>
    NotMatched,

    /// <summary>It applies to the call.</summary>
    Matched,

    /// <summary>It could not be evaluated.</summary>
    Failed,
}

/// <summary>One rule's part in an evaluation. An error never quotes the call's data.</summary>
public sealed record RuleOutcome(RuleSet RuleSet, string Name, RuleAction Action, RuleStatus Status, string? Error = null)
{
    /// <summary>Whether the rule looks at what the call holds, with its condition or its judge.</summary>
    public bool ReadsParams { get; init; }
}
