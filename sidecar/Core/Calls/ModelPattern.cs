using System.IO.Enumeration;

namespace Rein.Sidecar.Core.Calls;

/// <summary>The globs by which Policies, providers and prices name models.</summary>
internal static class ModelPattern
{
    /// <summary>Gemini's SDKs write a model as <c>models/NAME</c>.</summary>
    public static bool Matches(string pattern, string model) =>
        FileSystemName.MatchesSimpleExpression(pattern, model.StartsWith("models/", StringComparison.Ordinal) ? model["models/".Length..] : model);
}
