using Rein.Policy.Cel;
using Rein.Policy.Cel.Syntax;

namespace Rein.Policy.Conditions;

/// <summary>One of the parts that <c>&amp;&amp;</c> joins at the top of a condition. If it is false, so is the condition.</summary>
internal sealed class Clause
{
    /// <summary>Each param that it reads, where null stands for all of them, and whether only a scanner does.</summary>
    private readonly List<(string? Field, bool IsScan)> _reads = [];

    private Clause(Expr expression)
    {
        Program = new Binder(Condition.Environment, []).Compile(expression);
        var parts = expression.SelfAndDescendants().ToList();
        Counts = parts.Exists(part => part is CallExpr { Name: "rateCount" });
        ReadsTime = parts.Exists(part => part is NameExpr { Name: "now" } or SelectExpr { Field: "timestamp", Target.Path: "context" });
        ReadsMarks = parts.Count(part => part is NameExpr { Name: "context" })
            > parts.Count(part => part is SelectExpr { Target: NameExpr { Name: "context" }, Field: not "marks" });
        Collect(expression, isScanned: false);
    }

    public CelProgram Program { get; }

    /// <summary>Whether evaluating it would count a call.</summary>
    public bool Counts { get; }

    public bool ReadsTime { get; }

    /// <summary>Whether it may, so that another call of the run can change its value at any moment.</summary>
    public bool ReadsMarks { get; }

    public static IEnumerable<Clause> Of(Expr condition) =>
        condition is CallExpr { Name: "&&" } joined ? joined.Arguments.SelectMany(Of) : [new Clause(condition)];

    /// <summary>Whether it reads a param that is not known, and if so whether it only asks a scanner about it.</summary>
    public (bool Reads, bool OnlyScans) Use(Func<string?, bool> isUnknown)
    {
        var (reads, onlyScans) = (false, true);
        foreach (var (field, isScan) in _reads)
        {
            if (isUnknown(field))
            {
                (reads, onlyScans) = (true, onlyScans && isScan);
            }
        }

        return (reads, onlyScans);
    }

    private void Collect(Expr expression, bool isScanned)
    {
        switch (expression)
        {
            case SelectExpr { Target: NameExpr { Name: "params" }, Field: var field }:
                _reads.Add((field, isScanned));
                break;

            case NameExpr { Name: "params" }:
                _reads.Add((null, isScanned));
                break;

            default:
                foreach (var child in expression.Children)
                {
                    Collect(child, expression is CallExpr { Name: "hasSecrets" or "hasPii" });
                }

                break;
        }
    }
}
