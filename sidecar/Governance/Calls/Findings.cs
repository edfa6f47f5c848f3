using Rein.Policy;
using Rein.Sidecar.Core.Calls;
using Rein.Sidecar.Core.Records;

namespace Rein.Sidecar.Governance.Calls;

/// <summary>What a call's record says beside its verdict: the tools in it, the rule behind what happened, and what it marked and lost.</summary>
internal sealed class Findings
{
    private const int MaxItems = 32;

    private Decision _weight;

    /// <summary>That of the rule which did the most to the call.</summary>
    public string? RuleMessage { get; private set; }

    /// <summary>The tool of that rule, else the first.</summary>
    public string? Tool { get => field ?? ToolCalls?[0].Name; private set; }

    public IReadOnlyList<RecordedTool>? ToolCalls { get; private set; }

    public IReadOnlyList<string>? Redacted { get; private set; }

    public IReadOnlyList<string>? Marks { get; private set; }

    /// <summary>Those that are to be set if the call goes ahead.</summary>
    public IReadOnlyList<string> PendingMarks { get; private set; } = [];

    public void NoteCause(Decision decision, string? message, string? tool)
    {
        if (decision > _weight)
        {
            (_weight, RuleMessage) = (decision, string.IsNullOrEmpty(message) ? null : Recordable.Text(message, maxBytes: 1024));
            Tool = tool is null ? null : Recordable.Name(tool);
        }
    }

    /// <summary>Arguments complete the entry that has only the name.</summary>
    public void NoteTool(string name, string? arguments = null)
    {
        var (call, calls) = (new RecordedTool(Recordable.Name(name), arguments), ToolCalls ?? []);
        if (calls.Count < MaxItems && !calls.Any(known => known == call || (known.Name == call.Name && arguments is null)))
        {
            ToolCalls = [.. calls.Where(known => known != call with { Arguments = null }), call];
        }
    }

    public void NoteRedacted(IReadOnlyList<string> kinds) => Redacted = kinds is [] ? Redacted : [.. (Redacted ?? []).Union(kinds).Take(MaxItems)];

    public void NotePending(IReadOnlyList<string> marks) => PendingMarks = marks is [] ? PendingMarks : [.. PendingMarks.Union(marks)];

    public void NoteMarked() => (Marks, PendingMarks) = (PendingMarks is [] ? Marks : [.. (Marks ?? []).Union(PendingMarks)], []);
}
