using Rein.Policy.Documents;

namespace Rein.Operator.Api;

/// <summary>Something wrong with a resource.</summary>
/// <param name="Path">The field, such as <c>spec.egress.allow[0].host</c>.</param>
/// <param name="Message">What is wrong, and how to fix it.</param>
/// <param name="Severity">An error makes the resource invalid.</param>
internal sealed record Problem(string Path, string Message, Severity Severity = Severity.Error)
{
    public static Problem Warning(string path, string message) => new(path, message, Severity.Warning);

    public static string Join(IEnumerable<Problem> problems) => string.Join(" ", problems);

    public override string ToString() => $"{Path}: {Message}";
}
