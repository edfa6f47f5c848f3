using Rein.Operator.Api;

namespace Rein.Operator.Validation;

/// <summary>Collects a resource's problems, without the ones that only follow from a field that could not be read.</summary>
internal sealed class ProblemList
{
    private readonly List<Problem> _problems = [];
    private readonly List<string> _unreadable = [];

    public void Unreadable(string path, string message)
    {
        _problems.Add(new Problem(path, message));
        _unreadable.Add(path);
    }

    public void Error(string path, string message) => Add(new Problem(path, message));

    public void Warning(string path, string message) => Add(Problem.Warning(path, message));

    /// <summary>Reports that the object at this path lacks something, unless that is probably one of its unreadable fields.</summary>
    public void Missing(string path, string message)
    {
        if (!_unreadable.Any(unreadable => IsWithin(unreadable, path) && unreadable.LastIndexOf('.') <= path.Length))
        {
            Error(path, message);
        }
    }

    public void Add(Problem problem)
    {
        if (!_unreadable.Any(unreadable => IsWithin(problem.Path, unreadable)))
        {
            _problems.Add(problem);
        }
    }

    public IReadOnlyList<Problem> ToList() => [.. _problems];

    private static bool IsWithin(string path, string ancestor) =>
        path.StartsWith(ancestor, StringComparison.Ordinal) && (path.Length == ancestor.Length || path[ancestor.Length] is '.' or '[');
}
