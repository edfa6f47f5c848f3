using System.Text.Json.Nodes;
using Rein.Cli.Standalone;
using Rein.Cli.Terminal;
using Rein.Cli.Workspaces.Cases;
using Rein.Cli.Workspaces.Running;
using Rein.Cli.Workspaces.Scratch;
using Rein.Common.Runs;
using Rein.Policy;
using Rein.Sidecar.Core.Records;
using Rein.Sidecar.Face;

namespace Rein.Cli.Workspaces.Evaluations;

/// <summary>Asks a model whether statements hold for a response. It has a run of its own, so that it spends nothing of a case's budget.</summary>
/// <param name="options">Whose Policy and key it uses.</param>
/// <param name="model">Such as <c>openai/gpt-4o</c>. Null if the user named none.</param>
internal sealed class RelevanceJudge(MeshOptions options, string? model) : IAsyncDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly Lock _lock = new();
    private ScratchFolder? _scratch;
    private Workspace? _workspace;
    private Task? _opening;

    public decimal CostUsd { get; private set; }

    /// <summary>Checked before the agent runs, so that nothing is spent on a case that cannot pass.</summary>
    public string? FaultFor(EvalCase expected) =>
        expected.Relevance is not [] && model is null ? "it has relevance statements, and no judge. Add --judge-model, such as openai/gpt-4o." : null;

    public async Task<CaseResult> JudgeAsync(CaseResult result, EvalCase expected, CancellationToken cancellationToken)
    {
        var exchange = new JsonObject { ["request"] = string.Join("\n\n", expected.Prompts), ["response"] = result.Response };
        var subject = Output.ToJson(exchange, indented: false);
        foreach (var statement in expected.Relevance)
        {
            var sidecar = await OpenAsync(cancellationToken);
            var (connector, name) = Split(model!, sidecar);
            var question = $"Is this statement true of the agent's \"response\"? {statement}";
            var answer = await sidecar.AskAsync(new Judge(connector, name, question, Patience), subject, cancellationToken);
            if (answer.Error is { } error)
            {
                return result with { Error = $"the judge {connector}/{name} gave no verdict: {error}." };
            }

            result = result with
            {
                Relevance = [.. result.Relevance ?? [], new Statement(statement, answer.IsYes)],
                Failures = answer.IsYes ? result.Failures : [.. result.Failures, $"relevance: {statement}"],
            };
        }

        return result;
    }

    public async ValueTask DisposeAsync()
    {
        await (_workspace?.DisposeAsync() ?? ValueTask.CompletedTask);
        _scratch?.Dispose();
    }

    /// <summary>A model's own name may have a slash, so only a connector's name counts as a prefix.</summary>
    private static (string Connector, string Model) Split(string model, EmbeddedSidecar sidecar) => model.Split('/', 2) switch
    {
        [var connector, var name] when sidecar.KnowsConnector(connector) => (connector, name),
        _ when model.StartsWith("claude", StringComparison.Ordinal) => ("anthropic", model),
        _ when model.StartsWith("gemini", StringComparison.Ordinal) => ("google", model),
        _ => ("openai", model),
    };

    private async Task<EmbeddedSidecar> OpenAsync(CancellationToken cancellationToken)
    {
        lock (_lock)
        {
            _scratch ??= new ScratchFolder(options.StateDirectory, RunNames.New());
            _workspace ??= new Workspace(new WorkspaceOptions { Mesh = options with { Record = AddCost } }, _scratch);
            _opening ??= _workspace.OpenAsync(cancellationToken);
        }

        await _opening;
        return _workspace.Mesh.Sidecar;
    }

    private void AddCost(TrafficRecord record)
    {
        lock (_lock)
        {
            CostUsd += record.CostUsd ?? 0;
        }
    }
}
