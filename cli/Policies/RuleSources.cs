using Rein.Cli.Terminal;
using Rein.Common;
using Rein.Operator.Face;
using Rein.Policy;
using Rein.Policy.Documents;
using Rein.Policy.Files;
using Rein.Policy.Fixtures;

namespace Rein.Cli.Policies;

/// <summary>The rules at a path, in either format, and all that is wrong with the files there.</summary>
internal sealed record RuleSources(IReadOnlyList<RuleSet> RuleSets, int ManifestCount, List<Diagnostic> Diagnostics)
{
    public static RuleSources Load(string path, RuleFileOptions options)
    {
        var diagnostics = new List<Diagnostic>();
        var documents = DocumentFiles.Read(path, diagnostics);

        var manifests = ManifestRules.Read(documents.Where(document => document.Role() == DocumentRole.Manifest), diagnostics);
        var keepFiles = documents.Where(document => document.Role() is DocumentRole.KeepRules or DocumentRole.Unclear);
        List<RuleSet> ruleSets = [.. manifests.RuleSets, .. RuleFiles.Compile(keepFiles, options, diagnostics)];
        foreach (var document in documents.Where(document => document.Role() == DocumentRole.Fixtures))
        {
            Fixture.Read(document, diagnostics);
        }

        if (ruleSets.Count + manifests.Count == 0 && !diagnostics.HasErrors())
        {
            throw new UserException($"{path} holds no Rein manifests or Keep rule files. Subfolders are not read.");
        }

        return new RuleSources(ruleSets, manifests.Count, diagnostics);
    }

    /// <summary>Prints every diagnostic, and ends the command if any is an error.</summary>
    public void Report()
    {
        var diagnostics = Diagnostics.InReadingOrder();
        foreach (var diagnostic in diagnostics)
        {
            Messages.Report(diagnostic);
        }

        if (diagnostics.Count(diagnostic => diagnostic.Severity == Severity.Error) is > 0 and var errors)
        {
            throw new UserException(errors == 1 ? "Found 1 error." : $"Found {errors} errors.");
        }
    }
}
