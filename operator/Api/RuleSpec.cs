using System.ComponentModel;
using System.Text.Json.Nodes;

namespace Rein.Operator.Api;

/// <summary>The rule engine checks these fields, so each is optional here and is passed on as it was written.</summary>
internal sealed record RuleSpec
{
    [Description("Its name, which refusals and records show. Lowercase letters, digits and hyphens.")]
    public string? Name { get; init; }

    [Description("A note for whoever reads the Policy.")]
    public string? Description { get; init; }

    [Description("The calls that it applies to. By default all.")]
    public MatchSpec? Match { get; init; }

    [Description("What to do with them: deny, redact, log, mark or require_approval.")]
    public string? Action { get; init; }

    [Description("Why. The agent reads it in the refusal.")]
    public string? Message { get; init; }

    [Description("What the redact action replaces.")]
    public RedactSpec? Redact { get; init; }

    [Description("What the mark action adds to the context.marks of the run, such as untrusted.")]
    public string? Mark { get; init; }

    [Description("A question for a model about each call that matches. The rule applies if it answers yes. No answer denies the call.")]
    public JudgeSpec? Judge { get; init; }
}

internal sealed record JudgeSpec
{
    [Description("The provider to ask. The agent needs an allow for it, which may be limited to the action llm.judge.")]
    public string? Connector { get; init; }

    [Description("The model to ask.")]
    public string? Model { get; init; }

    [Description("A question with a yes or no answer, such as: Does this message promise a refund?")]
    public string? Instruction { get; init; }

    [Description("How long to wait for the answer, up to 5m. The default is 10s.")]
    public string? Timeout { get; init; }
}

internal sealed record MatchSpec
{
    [Description("A glob over operations, such as llm.tool_use, github.issue.* or an MCP tool's name. By default all.")]
    public string? Operation { get; init; }

    [Description("Globs over operations that it does not apply to.")]
    public IReadOnlyList<string>? Except { get; init; }

    [Description("A CEL condition over params, context and now. By default true.")]
    public string? When { get; init; }
}

internal sealed record RedactSpec
{
    [Description("The strings to look in, such as params.text, params.items[*].body, or params for all of them.")]
    public string? Target { get; init; }

    [Description("Replaces API keys, tokens, private keys and passwords.")]
    public bool? Secrets { get; init; }

    [Description("Kinds of personal data to replace: email, phone, payment-card, iban, us-ssn.")]
    public IReadOnlyList<string>? Pii { get; init; }

    [Description("Your own replacements, made in order.")]
    public IReadOnlyList<PatternSpec>? Patterns { get; init; }
}

internal sealed record PatternSpec
{
    [Description("A regular expression in RE2 syntax.")]
    public string? Match { get; init; }

    [Description("What to put in its place, where $1 and ${name} stand for groups. By default nothing.")]
    public string? Replace { get; init; }
}

internal sealed record PackSpec
{
    [Description("A RulePack, a ClusterRulePack, or a built-in pack such as secrets, pii, coding-agent or prompt-injection.")]
    public string? Name { get; init; }

    [Description("Changes to its rules, by rule name: the word disabled, or a map with any of when, message and action.")]
    public JsonObject? Overrides { get; init; }
}
