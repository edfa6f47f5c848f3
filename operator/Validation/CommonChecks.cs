using System.Buffers;
using Rein.Common;
using Rein.Operator.Api;

namespace Rein.Operator.Validation;

/// <summary>Checks that several kinds share.</summary>
internal static class CommonChecks
{
    private static readonly SearchValues<char> TokenCharacters =
        SearchValues.Create("!#$%&'*+-.^_`|~0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz");

    /// <summary>Whether the text can be an HTTP method or header name.</summary>
    public static bool IsHttpToken(string text) => text.Length > 0 && !text.AsSpan().ContainsAnyExcept(TokenCharacters);

    /// <summary>Whether the text can be part of an HTTP header's value.</summary>
    public static bool IsHeaderText(string text) => !text.AsSpan().ContainsAnyExceptInRange(' ', '~');

    public static void Duration(string? text, string path, ProblemList problems)
    {
        if (text is not null && Durations.Parse(text) is null)
        {
            problems.Error(path, $"'{text}' is not a duration. Write a number above zero and a unit, such as 30s, 10m or 1h30m.");
        }
    }

    public static void Name(string? name, string path, ProblemList problems)
    {
        if (name is not null && !ResourceNames.IsValid(name))
        {
            problems.Error(path, name.Length == 0 ? "is required." : $"'{name}' is not a valid name: {ResourceNames.Advice}.");
        }
    }

    public static void Scope(AgentScopedSpec spec, ProblemList problems)
    {
        if (spec is { Agents: not null, AgentSelector: not null })
        {
            problems.Error("spec.agentSelector", "cannot be used together with spec.agents. Keep one of them.");
        }

        foreach (var (index, agent) in (spec.Agents ?? []).Index())
        {
            Name(agent, $"spec.agents[{index}]", problems);
        }

        Selector(spec.AgentSelector, "spec.agentSelector", problems);
    }

    public static void Selector(LabelSelector? selector, string path, ProblemList problems)
    {
        foreach (var (index, requirement) in (selector?.MatchExpressions ?? []).Index())
        {
            var at = $"{path}.matchExpressions[{index}]";
            var takesValues = requirement.Operator is LabelOperator.In or LabelOperator.NotIn;
            if (requirement.Key.Length == 0 || requirement.Operator is null)
            {
                problems.Missing(at, "needs a key and an operator: In, NotIn, Exists or DoesNotExist.");
            }
            else if (takesValues != requirement.Values.Count > 0)
            {
                problems.Error($"{at}.values", $"must be {(takesValues ? "given" : "left out")} for {requirement.Operator}.");
            }
        }
    }
}
