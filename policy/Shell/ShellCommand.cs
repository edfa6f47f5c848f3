namespace Rein.Policy.Shell;

/// <summary>One program that a script would run, with its words expanded as far as that can be known.</summary>
/// <param name="Name">In lowercase, without its folder.</param>
/// <param name="Args">All the words after it.</param>
internal sealed record ShellCommand(string Name, IReadOnlyList<string> Args)
{
    /// <summary>The text on its standard input, if the script gives it.</summary>
    public string Input { get; init; } = "";

    /// <summary>The files that its output is redirected to.</summary>
    public IReadOnlyList<string> Writes { get; init; } = [];

    public IReadOnlyList<PlacedPath> Deletes { get; init; } = [];

    public required PlacedPath Directory { get; init; }

    /// <summary>Set for a function that calls itself in a pipeline, as a fork bomb does.</summary>
    public bool ForksItself { get; init; }

    public Arguments Arguments => field ??= new Arguments(Name, Args);
}
