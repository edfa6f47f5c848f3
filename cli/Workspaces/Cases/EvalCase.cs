namespace Rein.Cli.Workspaces.Cases;

/// <summary>A recorded conversation, and what a new run of it must meet.</summary>
/// <param name="Title">For people.</param>
/// <param name="Turns">The conversation.</param>
internal sealed record EvalCase(string Title, IReadOnlyList<Turn> Turns)
{
    /// <summary>Statements that must be true of the response.</summary>
    public IReadOnlyList<string> Relevance { get; init; } = [];

    /// <summary>S, M, L or XL.</summary>
    public string? Size { get; init; }

    /// <summary>The name of a folder under <c>working_dirs</c>.</summary>
    public string? WorkingFolder { get; init; }

    /// <summary>A shell script.</summary>
    public string? Setup { get; init; }

    public IEnumerable<string> Prompts => Turns.Where(turn => turn.Role == Turn.User).Select(turn => turn.Content);

    /// <summary>Null if the case has nothing of the agent's, and so expects nothing of its calls.</summary>
    public IReadOnlyList<ToolUse>? Calls =>
        Turns.Any(turn => turn.Role == Turn.Assistant) ? [.. Turns.Select(turn => turn.Call).OfType<ToolUse>()] : null;
}
