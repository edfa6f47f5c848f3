using Rein.Policy.Documents;

namespace Rein.Policy.Authoring;

/// <summary>The packs that ship inside the assembly. They are the YAML files beside this one, in the format of any other pack.</summary>
internal static class BuiltInPacks
{
    public static IReadOnlyList<string> Names { get; } = typeof(BuiltInPacks).Assembly.GetManifestResourceNames();

    /// <summary>Reads the pack afresh, because JSON nodes are not safe to share between threads that compile.</summary>
    public static Pack? Find(string name)
    {
        using var resource = Names.Contains(name) ? typeof(BuiltInPacks).Assembly.GetManifestResourceStream(name) : null;
        if (resource is null)
        {
            return null;
        }

        var content = new byte[resource.Length];
        resource.ReadExactly(content);
        var document = DocumentReader.Read(name, content, new List<Diagnostic>()).Single();
        return Pack.Read(new Field(document.Root, "", problem =>
        {
            // An override of the action can draw a warning about a condition that the user did not write and cannot change.
            if (problem.Severity == Severity.Error)
            {
                throw new InvalidOperationException($"The built-in pack '{name}' is broken at {problem.Path}: {problem.Message}");
            }
        }));
    }
}
