using Rein.Cli.Workspaces.Cases;

namespace Rein.Cli.Workspaces.Evaluations;

/// <summary>How one case went. A score is null where the case does not ask for it.</summary>
/// <param name="Name">Its file's name, without .json.</param>
internal sealed record CaseResult(string Name)
{
    public const string Passed = "passed";
    public const string Failed = "failed";
    public const string Errored = "error";

    public string? Title { get; init; }

    public string Status => Error is not null ? Errored : Failures is [] ? Passed : Failed;

    /// <summary>Why it could not be run or judged.</summary>
    public string? Error { get; init; }

    /// <summary>Each score that it missed.</summary>
    public IReadOnlyList<string> Failures { get; init; } = [];

    public string? Run { get; init; }

    public double Seconds { get; init; }

    public double? ToolCallF1 { get; init; }

    public Compared<IReadOnlyList<string>>? ToolCalls { get; init; }

    public Compared<IReadOnlyList<string>>? Handoffs { get; init; }

    public Compared<string>? Size { get; init; }

    public IReadOnlyList<Statement>? Relevance { get; init; }

    /// <summary>The agent's own, without the judge's.</summary>
    public decimal CostUsd { get; init; }

    /// <summary>Set if a model had no price, so that the cost is too low.</summary>
    public bool Unpriced { get; init; }

    public int Denials { get; init; }

    public string? Response { get; init; }

    /// <summary>Compares a run with its case, on all but relevance.</summary>
    public CaseResult Scored(EvalCase expected, IReadOnlyList<ToolUse> calls, string response, double leastF1)
    {
        List<string> failures = [];
        var result = this with { Failures = failures };
        if (expected.Calls is { } recorded)
        {
            var names = new Compared<IReadOnlyList<string>>([.. recorded.Select(call => call.Name)], [.. calls.Select(call => call.Name)]);
            var handoffs = new Compared<IReadOnlyList<string>>(Scores.Handoffs(recorded), Scores.Handoffs(calls));
            result = result with { ToolCalls = names, ToolCallF1 = Scores.F1(names.Expected, names.Actual), Handoffs = handoffs };
            if (result.ToolCallF1 < leastF1)
            {
                var (missing, extra) = (Scores.Without(names.Expected, names.Actual), Scores.Without(names.Actual, names.Expected));
                failures.Add($"tool calls: F1 is {result.ToolCallF1:0.00}; missing: {List(missing)}; extra: {List(extra)}");
            }

            if (!handoffs.Expected.SequenceEqual(handoffs.Actual))
            {
                failures.Add($"handoffs: expected {List(handoffs.Expected)}, got {List(handoffs.Actual)}");
            }
        }

        if (expected.Size is { } size)
        {
            result = result with { Size = new(size, Scores.SizeOf(response)) };
            failures.AddRange(result.Size.Actual == size ? [] : [$"size: expected {size}, got {result.Size.Actual}"]);
        }

        return result;
    }

    private static string List(IReadOnlyList<string> names) => names is [] ? "none" : string.Join(", ", names);
}

internal sealed record Compared<T>(T Expected, T Actual);

/// <summary>What the judge decided of one statement about the response.</summary>
internal sealed record Statement(string Text, bool Holds);
