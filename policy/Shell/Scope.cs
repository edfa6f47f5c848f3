using System.Collections.Immutable;

namespace Rein.Policy.Shell;

/// <summary>What one shell knows: where it is, and the values that the script has given to variables.</summary>
internal sealed class Scope(Places places, ImmutableDictionary<string, string[]> variables)
{
    private Places _previous = places;

    public Places Places { get; set; } = places;

    /// <summary>An array, or the variable of a loop, has several values.</summary>
    public ImmutableDictionary<string, string[]> Variables { get; set; } = variables;

    /// <summary><c>-</c> goes back.</summary>
    public void ChangeTo(string path) => (Places, _previous) = (path == "-" ? _previous : Places.ChangeTo(path), Places);

    public Scope Subshell() => new(Places, Variables);
}
