using ArchUnitNET.Loader;

namespace Rein.Unit.Tests.Architecture;

/// <summary>That one type uses another. A namespace is a folder.</summary>
internal sealed record Use(string FromFolder, string From, string ToFolder, string To)
{
    public override string ToString() => $"{FromFolder}.{From} uses {ToFolder}.{To}";
}

/// <summary>What each type of the product uses, read from the compiled code.</summary>
internal static class Dependencies
{
    public static readonly string[] Assemblies = ["Rein.Protos", "Rein.Common", "Rein.Policy", "rein-sidecar", "rein-operator", "rein-cni", "rein"];

    public static IReadOnlyList<Use> All { get; } = Read();

    public static bool IsIn(this string folder, string parent) => folder == parent || folder.StartsWith($"{parent}.", StringComparison.Ordinal);

    /// <summary>The folder directly under a parent that holds this one. Null for the parent itself, and for what is outside it.</summary>
    public static string? ChildOf(this string folder, string parent) =>
        folder != parent && folder.IsIn(parent) ? folder[(parent.Length + 1)..].Split('.')[0] : null;

    private static List<Use> Read()
    {
        var architecture = new ArchLoader().LoadAssemblies([.. Assemblies.Select(System.Reflection.Assembly.Load)]).Build();
        var uses =
            from type in architecture.Types
            where type.Namespace.FullName.IsIn("Rein")
            from dependency in type.Dependencies
            where !dependency.Target.IsGenericParameter
            select new Use(type.Namespace.FullName, type.Name, dependency.Target.Namespace?.FullName ?? "", dependency.Target.Name);
        return [.. uses.Where(use => use.FromFolder != use.ToFolder).Distinct()];
    }
}
