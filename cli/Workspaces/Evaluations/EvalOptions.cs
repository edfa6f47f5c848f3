using Rein.Cli.Workspaces.Running;

namespace Rein.Cli.Workspaces.Evaluations;

/// <summary>How the cases of one evaluation are run.</summary>
internal sealed record EvalOptions
{
    /// <summary>Its folder and its observer are each case's own.</summary>
    public required WorkspaceOptions Workspace { get; init; }

    /// <summary>The folder of cases.</summary>
    public required string Cases { get; init; }

    /// <summary>The folder for results.</summary>
    public required string Output { get; init; }

    public required string[] Command { get; init; }

    /// <summary>All that a case inherits.</summary>
    public required IReadOnlyDictionary<string, string> Variables { get; init; }

    public required double LeastF1 { get; init; }

    /// <summary>For one case, with its set-up.</summary>
    public required TimeSpan Timeout { get; init; }
}
