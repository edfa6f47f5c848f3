using Rein.Policy.Conditions;
using Rein.Policy.Documents;
using Rein.Policy.Patterns;
using Rein.Policy.Redaction;
using Rein.Policy.Rules;

namespace Rein.Policy.Authoring;

/// <summary>
/// A rule that has been read but not compiled. A pack's rule can be compiled only where it is used, since overrides, defs and case
/// sensitivity come from there.
/// </summary>
/// <param name="Origin">Where to report a problem with the rule as a whole.</param>
/// <param name="Name">The rule's name.</param>
internal sealed record RuleDraft(Field Origin, string Name)
{
    private const int MaxRules = 500;

    private static readonly Dictionary<string, RuleAction> Actions = Enum.GetValues<RuleAction>().ToDictionary(each => each.ToWireName());

    public required Field Operation { get; init; }

    public required List<Field> Except { get; init; }

    public required Field When { get; init; }

    public RuleAction? Action { get; init; }

    public required string Message { get; init; }

    public Redactor? Redactor { get; init; }

    public Judge? Judge { get; init; }

    public string? Mark { get; init; }

    /// <summary>If set, the condition sees only these, and none of the defs and aliases of the file that uses the rule.</summary>
    public Shorthands? OwnShorthands { get; init; }

    public static List<RuleDraft> ReadAll(Field rules) => rules.Items(MaxRules).ConvertAll(Read);

    public static RuleAction? ReadAction(Field action) => action.Choice(Actions.Keys) is { } name ? Actions[name] : null;

    public Rule Compile(RuleSetOptions options, Shorthands shorthands)
    {
        var lint = new ConditionLint(!options.IsCaseSensitive, StopsCalls: Action is RuleAction.Deny or RuleAction.RequireApproval);
        var condition = Condition.Compile(When, OwnShorthands ?? shorthands, lint);
        var redactor = Action == RuleAction.Redact ? Redactor : null;
        return new Rule(Name, CompileOperations(options), condition, Action ?? RuleAction.Deny, Message, redactor, Judge) { Mark = Mark };
    }

    private static RuleDraft Read(Field rule)
    {
        rule.Required("Remove the empty item.").WithKeys("name", "match", "action", "message", "description", "redact", "judge", "mark");
        var match = rule["match"].WithKeys("operation", "when", "except");
        var action = ReadAction(rule["action"].Required($"Use one of: {string.Join(", ", Actions.Keys)}."));
        rule["description"].Text();

        var redact = rule["redact"];
        if (action == RuleAction.Redact)
        {
            redact.Required("Give it a target, and secrets, pii or patterns.");
        }
        else if (action is not null && redact.Exists)
        {
            redact.Warn("This block has no effect unless the action is 'redact'.");
        }

        if (action == RuleAction.Mark)
        {
            rule["mark"].Required("Name the mark, such as untrusted.");
        }
        else if (action is not null && rule["mark"].Exists)
        {
            rule["mark"].Warn("This has no effect unless the action is 'mark'.");
        }

        return new RuleDraft(rule["name"], rule["name"].Name() ?? "")
        {
            Operation = match["operation"],
            Except = match["except"].Items(),
            When = match["when"],
            Action = action,
            Message = rule["message"].Text() ?? "",
            Redactor = RedactorReader.Read(redact),
            Judge = JudgeReader.Read(rule["judge"]),
            Mark = rule["mark"].Exists ? rule["mark"].Name() : null,
        };
    }

    private OperationFilter CompileOperations(RuleSetOptions options)
    {
        var operation = Operation.Text();
        var specificity = operation switch
        {
            null or "" => Specificity.Everything,
            _ => operation.AsSpan().ContainsAny('*', '?') ? Specificity.Wildcard : Specificity.Exact,
        };

        var excluded = Except.Select(field => CompileGlob(field, field.RequiredText(), options)).OfType<Glob>();
        return new OperationFilter(CompileGlob(Operation, operation, options), [.. excluded], specificity);
    }

    private static Glob? CompileGlob(Field field, string? pattern, RuleSetOptions options)
    {
        if (string.IsNullOrEmpty(pattern))
        {
            return null;
        }

        if (pattern.AsSpan().Trim().Length != pattern.Length)
        {
            field.Warn("This starts or ends with white space, which is part of the name that it matches. Remove it.");
        }

        if (!Glob.TryParse(options.Fold(pattern), out var glob, out var fault))
        {
            field.Error(fault);
        }

        return glob;
    }
}
