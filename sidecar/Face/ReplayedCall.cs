using System.Text.Json;
using System.Text.Json.Nodes;
using Rein.Policy;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Egress;
using Rein.Sidecar.Core.Records;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Judging;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Face;

/// <summary>A recorded request in the judging sequence. A rule that reads what was not recorded is left out, and added to the unjudged.</summary>
internal sealed class ReplayedCall(
    TrafficRecord record,
    Inspection inspection,
    Attempt attempt,
    RuleEvaluator evaluator,
    HashSet<(string Policy, string Rule)> unjudged) : IJudgedCall
{
    /// <summary>A record does not say whether its call had these at all.</summary>
    public static readonly string[] PartsOfAModelCall = [LlmOperations.Text, LlmOperations.ToolResult, LlmOperations.ToolUse, LlmOperations.Response];

    private readonly CallContext _context = new()
    {
        AgentId = record.AgentId,
        UserId = record.UserId ?? "",
        Connector = inspection.Connector,
        Protocol = inspection.Protocol,
        Marks = inspection.Run.Marks,
        Direction = "request",
        Timestamp = record.Time,
    };

    public Inspection Inspection => inspection;

    public Attempt Attempt => attempt;

    /// <summary>The rule that would ask a person.</summary>
    public string? HeldBy { get; private set; }

    public bool IsLimited() => false;

    public ValueTask<Refusal?> JudgeRequestAsync(CancellationToken cancellationToken)
    {
        if (record.IsTunnel())
        {
            return default;
        }

        var known = new JsonObject { ["method"] = attempt.Method, ["host"] = record.Host, ["path"] = attempt.Path!.Resolved };
        return new(Judge(HttpOperation.Name, known, unknown: ["query", "body"]));
    }

    public ValueTask<Refusal?> JudgeOperationsAsync(CancellationToken cancellationToken)
    {
        KeepUnjudgedMarks();
        var requested = record.RequestedModel ?? record.Model;
        if (inspection.Config.Models.Resolve(requested) is not { } model)
        {
            return new(attempt.Action is { } action and not HttpOperation.Name ? Judge(action, [], unknown: null) : null);
        }

        if (inspection.JudgeModel(model) is { } refusal)
        {
            return new(refusal);
        }

        unjudged.UnionWith(PartsOfAModelCall.SelectMany(RulesOn));
        return new(Judge(LlmOperations.Request, new() { ["model"] = model, ["requested_model"] = requested }, unknown: null));
    }

    /// <summary>A rule that marked the run then, by something that was not recorded, is taken to do so still.</summary>
    private void KeepUnjudgedMarks()
    {
        bool IsUnjudged(RuleMatch match) =>
            (match.Operation == HttpOperation.Name ? unjudged : RulesOn(match.Operation)).Contains((match.Policy, match.Rule));

        if (record.Marks is { } marks && (record.Matches ?? []).Any(match => match.Action == "mark" && IsUnjudged(match)))
        {
            inspection.Findings.NotePending(marks);
        }
    }

    private IEnumerable<(string Policy, string Rule)> RulesOn(string operation) =>
        from direction in (string[])["request", "response"]
        let call = new Call(operation, default, _context with { Direction = direction })
        from rule in RuleForecast.Stopping(inspection.Rules.Sets, call, unknown: null)
        select (rule.Set.Scope, rule.Rule);

    /// <param name="operation">Its name.</param>
    /// <param name="known">The params that the record has.</param>
    /// <param name="unknown">The names of those that it lacks, where null is any.</param>
    private Refusal? Judge(string operation, JsonObject known, string[]? unknown)
    {
        var call = new Call(operation, JsonElement.Parse(known.ToUtf8()), _context);
        var blind = RuleForecast.Stopping(inspection.Rules.Sets, call, unknown).Where(rule => rule.NeedsUnknown).ToList();
        unjudged.UnionWith(blind.Select(rule => (rule.Set.Scope, rule.Rule)));

        var sets = inspection.Rules.Sets.Select(set => set.Without(blind.Where(rule => rule.Set == set).Select(rule => rule.Rule)));
        var evaluation = evaluator.Evaluate([.. sets], call with { Continues = inspection.Progress.Latest });
        inspection.NoteProgress(inspection.Progress with { Latest = evaluation });
        inspection.Findings.NotePending(evaluation.Marks);
        HeldBy = evaluation.Decision == Decision.RequireApproval ? evaluation.Rule : HeldBy;
        return evaluation.Decision == Decision.Deny ? new Refusal(Reasons.RuleDenied, evaluation.Message) { Rule = evaluation.Rule } : null;
    }
}
