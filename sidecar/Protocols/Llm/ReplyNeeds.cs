using Rein.Policy;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Governance.Calls;

namespace Rein.Sidecar.Protocols.Llm;

/// <summary>What the rules need of a reply, worked out before it arrives so that nothing else is held.</summary>
internal sealed class ReplyNeeds
{
    private readonly Inspection _inspection;

    /// <param name="inspection">The call.</param>
    /// <param name="judges">False for a reply that has only token counts to read.</param>
    public ReplyNeeds(Inspection inspection, bool judges)
    {
        _inspection = inspection;
        if (!judges || (inspection.Rules.Sets.Length == 0 && !inspection.WatchesToolCalls))
        {
            return;
        }

        using var text = new Operation(LlmOperations.Text, Direction.Response).Add("role", "assistant");
        TextRules = inspection.Forecast(text, ["text"]);
        Summary = inspection.Forecast(LlmOperations.Response, Direction.Response, ["stop_reason", "tool_use_count"]);
        var tools = inspection.Forecast(LlmOperations.ToolUse, Direction.Response, ["name", "input"]);

        MayDenyCalls = tools.MayStop;
        Text = TextRules switch
        {
            { MayStop: true } or { NeedsWholeText: true } => Holding.Everything,
            { MayRedact: true } => Holding.Tail,
            _ when TextRules.MayMatch || inspection.Agent.Observer is not null => Holding.Nothing,
            _ => Holding.Ignored,
        };
        Tools = tools switch
        {
            _ when tools.MayIntervene || inspection.WatchesToolCalls => Holding.Everything,
            { MayMatch: true } => Holding.Nothing,
            _ => Holding.Ignored,
        };
    }

    public Holding Text { get; }

    public RuleForecast TextRules { get; }

    /// <summary>For a tool call whose name is not yet known.</summary>
    public Holding Tools { get; }

    public bool MayDenyCalls { get; }

    public RuleForecast Summary { get; }

    public int MaxBytes => _inspection.Rules.MaxBodyBytes;

    public bool IsStrict => Text >= Holding.Tail || Tools == Holding.Everything || Summary.MayStop;

    /// <summary>Whether a call of this tool must wait until it is complete.</summary>
    public bool Holds(string tool)
    {
        // A refusal that reads as a normal reply must not follow half of a tool call.
        if (tool.Length == 0 || _inspection.WatchesToolCalls || _inspection.Rules.MayAnswerAsCompletion)
        {
            return true;
        }

        using var call = new Operation(LlmOperations.ToolUse, Direction.Response).Add("name", tool);
        return _inspection.Forecast(call, ["input"]).MayIntervene;
    }
}
