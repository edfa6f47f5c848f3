using System.Text.Json;
using Rein.Policy;
using Rein.Policy.Scanning;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Io.Bodies;

namespace Rein.Sidecar.Governance.Rules;

/// <summary>
/// Knows which texts of a conversation no rule had anything to say about, so that a turn costs what is new in it. Only that is remembered:
/// a text that was denied, held, redacted, marked or logged is judged again each time, and so is every text under a rule that reads the
/// time, a count or a mark.
/// </summary>
/// <param name="inspection">The call.</param>
/// <param name="memory">Null to remember nothing.</param>
/// <param name="isScanned">Whether the whole body was found free of secrets, which spares its parts a scan.</param>
internal sealed class QuietParts(Inspection inspection, TextMemory? memory, bool isScanned)
{
    private readonly Dictionary<string, bool> _isSteady = [];

    /// <summary>Null if the operation is not one to remember.</summary>
    /// <param name="operation">Its name.</param>
    /// <param name="name">A param beside the text: the role, or the tool.</param>
    /// <param name="id">Its last param, if it has a third.</param>
    public object? CircumstancesOf(string operation, string name, string id = "")
    {
        if (memory is null || inspection.DryRun is not null)
        {
            return null;
        }

        if (!_isSteady.TryGetValue(operation, out var isSteady))
        {
            _isSteady[operation] = isSteady = Array.TrueForAll(inspection.Rules.Sets, set => set.IsSteadyFor(operation));
        }

        var context = inspection.ContextFor(Direction.Request);
        return isSteady ? new Circumstances(inspection.Rules.Sets, inspection.Secrets, context, isScanned, operation, name, id) : null;
    }

    public bool Has(JsonElement text, object? circumstances) => circumstances is not null && memory!.Knows(text.Raw, circumstances);

    /// <summary>Call it straight after the text has been judged.</summary>
    public void NoteIfQuiet(JsonElement text, object? circumstances)
    {
        if (circumstances is not null && inspection.Progress.Latest is { Decision: Decision.Allow, Outcomes: [], Questions: [] })
        {
            memory!.Note(text.Raw, circumstances);
        }
    }

    /// <summary>All else that a condition can read. Each config has its own sets and secrets, which are compared as objects.</summary>
    private sealed record Circumstances(
        RuleSet[] Sets, SecretHints Secrets, CallContext Context, bool IsScanned, string Operation, string Name, string Id);
}
