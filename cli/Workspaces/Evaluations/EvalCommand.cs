using System.CommandLine;
using System.Diagnostics.CodeAnalysis;
using Rein.Cli.Terminal;
using Rein.Cli.Workspaces.Programs;
using Rein.Cli.Workspaces.Running;
using Rein.Cli.Workspaces.Sandboxing;
using Rein.Cli.Workspaces.Sandboxing.Files;
using Rein.Cli.Workspaces.Sandboxing.Network;
using Rein.Common;

namespace Rein.Cli.Workspaces.Evaluations;

internal sealed class EvalCommand
{
    private const int MaxConcurrency = 32;

    private static readonly TimeSpan MaxTimeout = TimeSpan.FromDays(1);

    /// <summary>What programs need in order to start. A case inherits nothing else, so that it runs alike on every machine.</summary>
    private static readonly string[] Inherited =
        ["PATH", "HOME", "USER", "SHELL", "LANG", "LC_ALL", "TZ", "TMPDIR", "DOTNET_ROOT", "JAVA_HOME", "SystemRoot", "USERPROFILE", "TEMP"];

    private readonly WorkspaceFlags _workspace = new();
    private readonly Argument<string> _cases = new("evals") { Description = "A folder with one JSON file for each case." };
    private readonly Option<string[]> _only = new("--only") { Description = "Run the cases whose file name matches. Repeatable.", HelpName = "GLOB" };
    private readonly Option<string?> _output = new("--output") { Description = "For results. By default EVALS/results.", HelpName = "DIR" };
    private readonly Option<string?> _judgeAgent = new("--judge-agent") { Description = "Whose Policy and key the judge uses.", HelpName = "NAME" };
    private readonly Option<bool> _sandbox = new("--sandbox") { Description = "Fail where no sandbox can be made." };
    private readonly Option<bool> _noSandbox = new("--no-sandbox") { Description = "Run the cases without one." };

    private readonly Argument<string[]> _program = new("command")
    {
        Description = "The agent, after --. {prompt} stands for the user's message, which otherwise goes to standard input.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<int> _concurrency = new("--concurrency", "-c")
    {
        Description = "How many cases run at once.",
        HelpName = "N",
        DefaultValueFactory = _ => Math.Min(Environment.ProcessorCount, 4),
    };

    private readonly Option<string?> _judgeModel = new("--judge-model")
    {
        Description = "The model that decides relevance, such as openai/gpt-4o.",
        HelpName = "MODEL",
    };

    private readonly Option<string[]> _variables = new("--env", "-e")
    {
        Description = "A variable for the cases. Without a value it is copied. Repeatable.",
        HelpName = "KEY[=VALUE]",
    };

    private readonly Option<double> _leastF1 = new("--min-f1") { Description = "The tool-call score that passes.", DefaultValueFactory = _ => 1 };
    private readonly Option<string> _timeout = new("--timeout") { Description = "How long one case may take.", DefaultValueFactory = _ => "10m" };

    public static Command Create()
    {
        var own = new EvalCommand();
        var command = new Command("eval", "Run an agent on recorded cases, and score it from its traffic.")
        {
            own._cases, own._program, own._concurrency, own._only, own._judgeModel, own._judgeAgent, own._output, own._variables, own._leastF1,
            own._timeout, own._sandbox, own._noSandbox,
        };
        own._workspace.AddTo(command);
        command.SetAction(async (parsed, _) =>
        {
            using var interruption = new Interruption();
            try
            {
                var passed = await own.RunAsync(parsed, interruption.Token);
                return interruption.Token.IsCancellationRequested ? interruption.ExitCode : passed ? 0 : 1;
            }
            catch (OperationCanceledException) when (interruption.Token.IsCancellationRequested)
            {
                return interruption.ExitCode;
            }
        });
        return command;
    }

    private static void Check([DoesNotReturnIf(false)] bool isGood, string fault)
    {
        if (!isGood)
        {
            throw new UserException(fault);
        }
    }

    /// <summary>The agent's code is where the command was typed. The cases hold the answers, and are hidden unless it is among them.</summary>
    private static SandboxOptions? ForCases(SandboxOptions? sandbox, string[] command, string[] answers)
    {
        var here = Environment.CurrentDirectory;
        string[] code = [here, .. new[] { 0, Commands.ScriptIn(command) ?? 0 }.Select(position => command[position]).Where(File.Exists)];
        return sandbox is null ? null : sandbox with
        {
            IsThrowaway = true,
            Readable = new ProgramFiles(SandboxOptions.PrivateFolders).MayShow(here) ? [.. sandbox.Readable, here] : sandbox.Readable,
            Hidden = [.. sandbox.Hidden, .. answers.Where(folder => !code.Any(path => Paths.IsWithin(Paths.Real(path), Paths.Real(folder))))],
        };
    }

    private async Task<bool> RunAsync(ParseResult parsed, CancellationToken cancellationToken)
    {
        var options = Read(parsed);
        var files = Evaluation.FindCases(options.Cases, parsed.GetValue(_only) ?? []);
        Directory.CreateDirectory(options.Output);
        try
        {
            await Evaluation.TryOutAsync(options.Workspace, cancellationToken);
        }
        catch (NoSandboxException error) when (!parsed.GetValue(_sandbox))
        {
            Messages.Say($"The cases run without a sandbox: {error.Cause}");
            options = options with { Workspace = options.Workspace with { Sandbox = null } };
        }

        // The try-out has reported the manifests' warnings.
        var mesh = options.Workspace.Mesh with { Report = _ => { } };
        options = options with { Workspace = options.Workspace with { Mesh = mesh } };
        await using var judge = new RelevanceJudge(mesh with { Agent = parsed.GetValue(_judgeAgent) ?? mesh.Agent }, parsed.GetValue(_judgeModel));
        var report = await Evaluation.RunAsync(options, files, parsed.GetValue(_concurrency), judge, cancellationToken);
        report.Write(options.Output);
        report.Print();
        Messages.Say($"results: {options.Output}");
        return report.Passed == files.Count;
    }

    private EvalOptions Read(ParseResult parsed)
    {
        Check(parsed.GetRequiredValue(_cases).Length > 0 && parsed.GetValue(_output) != "", "A folder's name cannot be empty.");
        var cases = Path.TrimEndingDirectorySeparator(Path.GetFullPath(parsed.GetRequiredValue(_cases)));
        var output = Path.GetFullPath(parsed.GetValue(_output) ?? Path.Combine(cases, "results"));
        var timeout = Durations.Parse(parsed.GetRequiredValue(_timeout));
        Check(Paths.Real(output) != Paths.Real(cases), "--output: the results would be taken for cases. Choose another folder.");
        Check(parsed.GetValue(_concurrency) is >= 1 and <= MaxConcurrency, $"--concurrency: use 1 to {MaxConcurrency}.");
        Check(parsed.GetValue(_leastF1) is >= 0 and <= 1, "--min-f1: use a number from 0 to 1.");
        Check(timeout > TimeSpan.Zero && timeout <= MaxTimeout, "--timeout: use a duration of up to a day, such as 90s or 10m.");
        Check(!(parsed.GetValue(_sandbox) && parsed.GetValue(_noSandbox)), "Give --sandbox or --no-sandbox, and not both.");
        Check(parsed.GetValue(_judgeAgent) is not { } agent || ResourceNames.IsValid(agent), $"--judge-agent: {ResourceNames.Advice}.");

        var workspace = _workspace.Read(parsed, isSandboxed: !parsed.GetValue(_noSandbox));
        return new EvalOptions
        {
            Workspace = workspace with { Sandbox = ForCases(workspace.Sandbox, parsed.GetRequiredValue(_program), [cases, output]) },
            Cases = cases,
            Output = output,
            Command = parsed.GetRequiredValue(_program),
            Variables = ReadVariables(parsed),
            LeastF1 = parsed.GetValue(_leastF1),
            Timeout = timeout.Value,
        };
    }

    private Dictionary<string, string> ReadVariables(ParseResult parsed)
    {
        Dictionary<string, string> variables = [];
        var inherited = Inherited.Where(name => Environment.GetEnvironmentVariable(name) is not null);
        foreach (var parts in inherited.Concat(parsed.GetValue(_variables) ?? []).Select(each => each.Split('=', 2)))
        {
            Check(parts[0].Length > 0, "--env: give KEY or KEY=VALUE.");
            variables[parts[0]] = parts.ElementAtOrDefault(1) ?? Environment.GetEnvironmentVariable(parts[0])
                ?? throw new UserException($"--env: {parts[0]} is not set. Export it, or give {parts[0]}=VALUE.");
        }

        return variables;
    }
}
