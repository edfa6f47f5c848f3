using Rein.Policy.Cel;
using Rein.Policy.Cel.Syntax;
using Rein.Policy.Cel.Values;
using Rein.Policy.Documents;

namespace Rein.Policy.Conditions;

/// <summary>A rule's compiled <c>when</c>.</summary>
internal sealed record Condition(CelProgram Program, bool ReadsParams, Clause[] Clauses)
{
    public const int MaxLength = 2048;

    public static CelEnvironment Environment { get; } =
        new(CallFrame.Variables, [.. RuleFunctions.All, .. ScanFunctions.All, .. CommandFunctions.All]);

    /// <summary>Reports every problem on the field, with its column. The result is usable only if none was an error.</summary>
    public static Condition? Compile(Field when, Shorthands shorthands, ConditionLint lint)
    {
        if (when.Text(MaxLength) is not { } source || string.IsNullOrWhiteSpace(source))
        {
            return null;
        }

        var problems = new List<CelProblem>();
        Condition? condition = null;
        try
        {
            var expression = Parser.Parse(shorthands.Expand(Lexer.Tokenize(source)));
            var program = new Binder(Environment, problems) { Shorthands = shorthands.Names }.Compile(expression);
            if (program.ResultKind is not (ValueKind.Bool or ValueKind.Dyn))
            {
                var message = $"A condition must be true or false, but this is of type {program.ResultKind.Describe()}.";
                problems.Add(new CelProblem(Severity.Error, new Position(0), message));
            }

            problems.AddRange(lint.Check(expression));
            var readsParams = expression.SelfAndDescendants().Any(part => part is NameExpr { Name: "params" });
            condition = new Condition(program, readsParams, [.. Clause.Of(expression)]);
        }
        catch (CelSyntaxException exception)
        {
            problems.Add(new CelProblem(Severity.Error, exception.Position, exception.Message));
        }

        foreach (var problem in problems.Distinct().OrderBy(problem => problem.Position.Offset))
        {
            when.Report(problem.Severity, $"{Locate(source, problem.Position)}: {problem.Message}");
        }

        return condition;
    }

    /// <summary>The params that a condition names. None if it does not parse.</summary>
    public static List<string> ParamsIn(string source, Shorthands shorthands)
    {
        try
        {
            var parts = source.Length is 0 or > MaxLength ? [] : Parser.Parse(shorthands.Expand(Lexer.Tokenize(source))).SelfAndDescendants();
            return [.. parts.Select(ParamNamedBy).OfType<string>().Distinct()];
        }
        catch (CelSyntaxException)
        {
            return [];
        }

        static string? ParamNamedBy(Expr part) => part switch
        {
            SelectExpr { Target: NameExpr { Name: "params" } } select => select.Field,
            IndexExpr { Target: NameExpr { Name: "params" }, Index: LiteralExpr { Value.Kind: ValueKind.String } key } => key.Value.AsString,
            _ => null,
        };
    }

    public static string Locate(string source, Position position)
    {
        var before = source.AsSpan(0, position.Offset);
        var column = before.Length - before.LastIndexOf('\n');
        var place = before.Contains('\n') ? $"line {before.Count('\n') + 1}, column {column}" : $"column {column}";
        return position.ExpandedFrom is { } name ? $"{place}, in '{name}'" : place;
    }
}
