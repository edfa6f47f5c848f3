using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Policy.Authoring;
using Rein.Policy.Conditions;
using Rein.Policy.Documents;
using Rein.Policy.Rules;

namespace Rein.Policy;

/// <summary>The compiled rules of one scope. It is immutable, and safe to share between threads.</summary>
public sealed class RuleSet
{
    private readonly RuleIndex _index;

    internal RuleSet(string scope, RuleSetOptions options, Rule[] rules)
    {
        (Scope, Options, Rules) = (scope, options, rules);
        _index = new RuleIndex(rules, options);
    }

    /// <summary>The name that conditions read as <c>context.scope</c>. It need not be unique.</summary>
    public string Scope { get; }

    /// <summary>False in audit mode, where the set only reports what it would have done.</summary>
    public bool IsEnforced => Options.IsEnforced;

    /// <summary>The number of rules, those from packs included.</summary>
    public int Count => Rules.Length;

    /// <summary>Whether a rule sets or may read marks, so that the caller must keep them.</summary>
    public bool UsesMarks =>
        Array.Exists(Rules, rule => rule.Action == RuleAction.Mark || rule.Condition?.Clauses.Any(each => each.ReadsMarks) == true);

    /// <summary>The names of the packs that every rule set can use.</summary>
    public static IReadOnlyList<string> BuiltInPackNames => BuiltInPacks.Names;

    internal RuleSetOptions Options { get; }

    /// <summary>In the order of evaluation.</summary>
    internal Rule[] Rules { get; }

    /// <summary>Compiles the rule fields of a Policy. Packs are the built-in ones, and any that <c>ownPacks</c> lists in full.</summary>
    /// <param name="scope">The Policy's name.</param>
    /// <param name="fields">Any of <c>mode</c>, <c>rules</c>, <c>packs</c>, <c>defs</c>, <c>onError</c> and <c>caseSensitive</c>.</param>
    public static Compilation Compile(string scope, JsonNode? fields)
    {
        var problems = new List<RuleProblem>();
        var ruleSet = RuleSetReader.ReadPolicy(scope, new Field(fields, "", problems.Add));
        return new Compilation(problems.Exists(problem => problem.Severity == Severity.Error) ? null : ruleSet, problems);
    }

    /// <summary>Compiles the rule fields of a Policy from JSON text.</summary>
    public static Compilation Compile(string scope, string json)
    {
        JsonNode? fields;
        try
        {
            fields = JsonNode.Parse(json, documentOptions: new JsonDocumentOptions { AllowDuplicateProperties = false });
        }
        catch (JsonException exception)
        {
            return new Compilation(null, [new RuleProblem(Severity.Error, "", $"Not valid JSON. {exception.Message}")]);
        }

        return Compile(scope, fields);
    }

    /// <summary>The same set less the rules of these names.</summary>
    public RuleSet Without(IEnumerable<string> names) => new(Scope, Options, [.. Rules.Where(rule => !names.Contains(rule.Name))]);

    /// <inheritdoc/>
    public override string ToString() => Scope;

    /// <summary>Whether its rules give this operation the same verdict whenever it comes: they read no time, counts or marks.</summary>
    public bool IsSteadyFor(string operation) =>
        RulesFor(operation).SelectMany(rule => rule.Condition?.Clauses ?? []).All(each => !each.Counts && !each.ReadsTime && !each.ReadsMarks);

    internal Rule[] RulesFor(string operation) => _index.For(operation);

    internal RuleSet AsEnforced() => new(Scope, Options with { IsEnforced = true }, Rules);
}

/// <summary>A rule set, or the reasons why there is none.</summary>
/// <param name="RuleSet">Null if any problem is an error.</param>
/// <param name="Problems">Every error and warning.</param>
public sealed record Compilation(RuleSet? RuleSet, IReadOnlyList<RuleProblem> Problems)
{
    /// <summary>Whether there is a rule set. There may still be warnings.</summary>
    [MemberNotNullWhen(true, nameof(RuleSet))]
    public bool Succeeded => RuleSet is not null;
}

/// <summary>A problem with the field at a path such as <c>rules[2].match.when</c>. An empty path is the whole object.</summary>
public sealed record RuleProblem(Severity Severity, string Path, string Message);
