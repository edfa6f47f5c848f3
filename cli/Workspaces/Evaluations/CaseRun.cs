using System.Diagnostics;
using Rein.Cli.Terminal;
using Rein.Cli.Workspaces.Cases;
using Rein.Cli.Workspaces.Programs;
using Rein.Cli.Workspaces.Running;
using Rein.Cli.Workspaces.Scratch;
using Rein.Common;
using Rein.Common.Runs;
using Rein.Sidecar.Core.Records;

namespace Rein.Cli.Workspaces.Evaluations;

/// <summary>Runs one case in a fresh folder, with a sidecar of its own, and scores it.</summary>
/// <param name="options">The evaluation.</param>
/// <param name="file">The case.</param>
internal sealed class CaseRun(EvalOptions options, string file)
{
    private const string PromptMark = "{prompt}";

    private readonly Conversation _seen = new();
    private readonly List<Turn> _turns = [];
    private readonly Lock _lock = new();
    private CaseResult _result = new(Path.GetFileNameWithoutExtension(file));
    private Redactor _redactor = new([]);

    /// <summary>Whatever goes wrong is this case's error, and leaves the others to run.</summary>
    public async Task<CaseResult> RunAsync(RelevanceJudge judge, CancellationToken cancellationToken)
    {
        var started = Stopwatch.GetTimestamp();
        try
        {
            cancellationToken.ThrowIfCancellationRequested();
            var expected = CaseReader.Read(file);
            _result = _result with { Title = expected.Title, Error = judge.FaultFor(expected) };
            if (_result.Error is null)
            {
                var response = await RespondAsync(expected, cancellationToken);
                _result = _result.Scored(expected, [.. CallsSeen().Select(turn => turn.Call!)], response, options.LeastF1);
                _result = await judge.JudgeAsync(_result with { Response = _redactor.Text(response) }, expected, cancellationToken);
            }
        }
        catch (Exception error) when (error is UserException or InvalidDataException or IOException or UnauthorizedAccessException)
        {
            var cause = error is InvalidDataException ? $"{Path.GetFileName(file)}: {error.Message}" : error.Message;
            _result = _result with { Error = _redactor.Text(cause) };
        }
        catch (OperationCanceledException)
        {
            var cause = cancellationToken.IsCancellationRequested
                ? "it was interrupted."
                : $"it took over {Output.Span(options.Timeout)}. See --timeout.";
            _result = _result with { Error = cause };
        }

        if (_turns is not [])
        {
            SaveConversation();
        }

        return _result with { Seconds = Math.Round(Stopwatch.GetElapsedTime(started).TotalSeconds, 3) };
    }

    private void SaveConversation()
    {
        try
        {
            var folder = Directory.CreateDirectory(Path.Combine(options.Output, "conversations")).FullName;
            CaseWriter.Write(Path.Combine(folder, $"{_result.Name}.json"), _result.Title!, _turns, _redactor);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            _result = _result with { Error = _result.Error ?? $"its conversation could not be saved: {error.Message}" };
        }
    }

    private IEnumerable<Turn> CallsSeen() => _seen.Turns([]).Where(turn => turn.Call is not null);

    private async Task<string> RespondAsync(EvalCase expected, CancellationToken cancellationToken)
    {
        using var scratch = new ScratchFolder(options.Workspace.Mesh.StateDirectory, RunNames.New());
        var folder = scratch.Create("work");
        CaseFolder.Fill(folder, expected, options.Cases);
        _result = _result with { Run = scratch.Run };

        var own = options.Workspace.In(folder, folder) with { Observer = _seen.Add, Mesh = options.Workspace.Mesh with { Record = Count } };
        await using var workspace = new Workspace(own, scratch);
        await workspace.OpenAsync(cancellationToken);
        _redactor = new Redactor(workspace.Secrets);

        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        deadline.CancelAfter(options.Timeout);
        if (expected.Setup is { } setup)
        {
            var script = Path.Combine(scratch.Create("setup"), "setup.sh");
            await File.WriteAllTextAsync(script, setup.ReplaceLineEndings("\n"), cancellationToken);
            await CaseProgram.RunAsync(workspace, Describe(["sh", script]), "the set-up script", input: "", deadline.Token);
        }

        List<string> responses = [];
        foreach (var prompt in expected.Prompts)
        {
            responses.Add(await AskAsync(workspace, Commands.MoveTo(folder, options.Command), prompt, deadline.Token));
        }

        return _seen.IsTooLong ? throw new UserException("its conversation has more than 4 million characters.") : string.Join('\n', responses);
    }

    private async Task<string> AskAsync(Workspace workspace, string[] command, string prompt, CancellationToken cancellationToken)
    {
        var isArgument = command.Any(word => word.Contains(PromptMark, StringComparison.Ordinal));
        if (isArgument && prompt.Contains('\0'))
        {
            throw new InvalidDataException("the user's message has a NUL character, which no argument can hold.");
        }

        var earlierCalls = CallsSeen().Count();
        var response = "";
        try
        {
            var start = Describe([.. command.Select(word => word.Replace(PromptMark, prompt))]);
            var printed = await CaseProgram.RunAsync(workspace, start, "the command", isArgument ? "" : prompt, cancellationToken);
            return response = printed.TrimEnd('\r', '\n');
        }
        finally
        {
            _turns.AddRange([new Turn(Turn.User, prompt), .. CallsSeen().Skip(earlierCalls), new Turn(Turn.Assistant, response)]);
        }
    }

    private ProcessStartInfo Describe(string[] command)
    {
        var start = ChildProcess.Describe(command);
        start.Environment.Clear();
        foreach (var (name, value) in options.Variables)
        {
            start.Environment[name] = value;
        }

        return start;
    }

    private void Count(TrafficRecord record)
    {
        lock (_lock)
        {
            _result = _result with
            {
                CostUsd = _result.CostUsd + (record.CostUsd ?? 0),
                Unpriced = _result.Unpriced || record.Unpriced == true,
                Denials = _result.Denials + (record.Verdict == "denied" ? 1 : 0),
            };
        }
    }
}
