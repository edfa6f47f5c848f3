using System.IO.Enumeration;
using Rein.Cli.Terminal;
using Rein.Cli.Workspaces.Programs;
using Rein.Cli.Workspaces.Running;
using Rein.Cli.Workspaces.Scratch;
using Rein.Common;
using Rein.Common.Runs;

namespace Rein.Cli.Workspaces.Evaluations;

/// <summary>Runs a folder of cases.</summary>
internal static class Evaluation
{
    private const int MaxCases = 10_000;

    /// <param name="folder">Its own JSON files are the cases.</param>
    /// <param name="only">Patterns for their names, with or without .json. None for all.</param>
    public static List<string> FindCases(string folder, string[] only)
    {
        if (!Directory.Exists(folder))
        {
            throw new UserException($"{folder} is not a folder. Name the folder that holds the cases, and use --only to pick one.");
        }

        var files = Directory.GetFiles(folder, "*.json", new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive })
            .Where(file => only is [] || only.Any(glob => Matches(glob, file)))
            .Order(StringComparer.Ordinal)
            .ToList();
        return files.Count switch
        {
            0 => throw new UserException(only is [] ? $"{folder} has no .json file. Make one with rein run --record." : "--only matches no case."),
            > MaxCases => throw new UserException($"{folder} has more than {MaxCases} cases. Split it, or use --only."),
            _ => files,
        };
    }

    /// <summary>Runs nothing in a workspace, so that a fault in the manifests or the sandbox is told once and not for each case.</summary>
    public static async Task TryOutAsync(WorkspaceOptions options, CancellationToken cancellationToken)
    {
        using var scratch = new ScratchFolder(options.Mesh.StateDirectory, RunNames.New());
        var folder = scratch.Create("work");
        await using var workspace = new Workspace(options.In(folder, folder) with { Services = new() }, scratch);
        await workspace.OpenAsync(cancellationToken);
        if (options.Sandbox is not null)
        {
            await CaseProgram.RunAsync(workspace, ChildProcess.Describe(["true"]), "A test of the sandbox", input: "", cancellationToken);
        }

        if (!workspace.Setup.HasPolicy)
        {
            Messages.Say($"No Policy applies to agent '{options.Mesh.Agent}', so it can reach nothing.");
        }
    }

    public static async Task<EvalReport> RunAsync(
        EvalOptions options,
        List<string> files,
        int concurrency,
        RelevanceJudge judge,
        CancellationToken cancellationToken)
    {
        var (results, done) = (new CaseResult[files.Count], 0);
        await Parallel.ForAsync(0, files.Count, new ParallelOptions { MaxDegreeOfParallelism = concurrency }, async (index, _) =>
        {
            var result = results[index] = await new CaseRun(options, files[index]).RunAsync(judge, cancellationToken);
            Messages.Say($"[{Interlocked.Increment(ref done)}/{files.Count}] {result.Name}: {result.Status} ({result.Seconds:0.0} s)");
        });
        return new EvalReport(options.Workspace.Sandbox is not null, judge.CostUsd, results);
    }

    private static bool Matches(string glob, string file) =>
        FileSystemName.MatchesSimpleExpression(glob, Path.GetFileName(file))
        || FileSystemName.MatchesSimpleExpression(glob, Path.GetFileNameWithoutExtension(file));
}
