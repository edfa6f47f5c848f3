using Rein.Policy.Conditions;
using Rein.Policy.Patterns;
using Rein.Policy.Redaction;

namespace Rein.Policy.Rules;

/// <summary>A compiled rule. It has a redactor only if its action is to redact.</summary>
internal sealed record Rule(
    string Name,
    OperationFilter Operations,
    Condition? Condition,
    RuleAction Action,
    string Message,
    Redactor? Redactor,
    Judge? Judge)
{
    /// <summary>Set if its action is to mark.</summary>
    public string? Mark { get; init; }

    public bool ConcernsIncidentals => Operations.Specificity == Specificity.Exact || Redactor is not null || Condition is { ReadsParams: true };
}

/// <summary>Rules run from the most specific to the least, and in file order where that ties.</summary>
internal enum Specificity
{
    Exact,
    Wildcard,
    Everything,
}

/// <summary>The operations that a rule is for.</summary>
internal sealed record OperationFilter(Glob? Included, Glob[] Excluded, Specificity Specificity)
{
    public bool Contains(string operation)
    {
        if (Included?.IsMatch(operation) == false)
        {
            return false;
        }

        foreach (var glob in Excluded)
        {
            if (glob.IsMatch(operation))
            {
                return false;
            }
        }

        return true;
    }
}
